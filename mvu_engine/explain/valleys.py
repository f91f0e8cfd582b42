"""Whether numbers on a line fall into separate groups."""

import numpy as np
from scipy.special import xlogy

_N_BINS, _FEWEST_BESIDE = 25, 4
_DEEPEST_RATIO = 0.45  # a valley has at most this part of the density on either side


def valley_depth(values: np.ndarray) -> float:
    """The evidence, in standard deviations, that some stretch is emptier than both of its sides.

    A density with one peak has no such stretch. All intervals between 26 quantiles are tried, each
    by the likelihood ratio against the best interval on either side. Uniform values are the
    hardest case, and pass 4.6 under once in 1,000 times.
    """
    ordered = np.sort(values)
    edges = np.unique(np.linspace(0, len(ordered) - 1, _N_BINS + 1).round().astype(int))
    starts, stops = (edges[side] for side in np.triu_indices(len(edges), 1))
    counts, widths = stops - starts, ordered[stops] - ordered[starts]
    widths = np.maximum(widths, 1e-12 * np.ptp(ordered) or 1.0)
    # Rows stand for the middle interval, and columns for the one beside it.
    total, both = np.add.outer(counts, counts), np.add.outer(widths, widths)
    own = xlogy(counts, counts / widths)
    ratios = 2 * (np.add.outer(own, own) - xlogy(total, total / both))
    density = counts / widths
    ratios *= (density[:, None] < _DEEPEST_RATIO * density) & (counts >= _FEWEST_BESIDE)
    left, right = stops <= starts[:, None], starts >= stops[:, None]
    return float(
        np.sqrt(np.minimum((ratios * left).max(axis=1), (ratios * right).max(axis=1)).max())
    )


def is_stepped(X: np.ndarray) -> np.ndarray:
    """(d,) which columns often repeat their values, as counts, ratings and rounded numbers do."""
    return (np.diff(np.sort(X, axis=0), axis=0) == 0).mean(axis=0) > 0.1


def spread_ties(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Each value moved at random, up to halfway to the next, so that steps leave no gaps."""
    levels, codes = np.unique(values, return_inverse=True)
    if len(levels) < 2:
        return values
    outer = np.concatenate([[2 * levels[0] - levels[1]], levels, [2 * levels[-1] - levels[-2]]])
    edges = (outer[1:] + outer[:-1]) / 2
    return rng.uniform(edges[codes], edges[codes + 1])
