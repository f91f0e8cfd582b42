"""Which columns set some rows apart from others.

There are no p-values: the groups were chosen by looking at this data, so a test would find
differences in pure noise.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine.errors import InputError
from mvu_engine.explain.columns import column_frame, split_columns
from mvu_engine.quality.rows import scored_rows
from mvu_engine.tables import Data

BINS, SHOWN_CATEGORIES = 20, 8
BETWEEN, AT_BOTH_ENDS = "in between", "at both ends"
_SCREENED_CELLS = 500_000
_FEWEST_ENCLOSED, _LEAST_SIDE = 5, 0.2
_SIZES = ((0.474, "much "), (0.33, ""), (0.147, "slightly "))  # the usual bands of Cliff's delta


@dataclass(frozen=True, eq=False)
class Difference:
    """How one column differs between the selected rows and the others.

    Attributes
    ----------
    effect : Cliff's delta, from −1 to 1: the chance that a selected row has the higher value,
        less the chance that it has the lower. For text, the difference in the share of `category`.
    category : the value whose share differs most, for text and for two numbers such as 0 and 1.
    inside, outside : the two groups' medians, or the shares of all their rows with `category`.
    bins : the edges of a histogram, or the names of the commonest categories.
    shares : (2, b) the share of each group in each bin.
    strength : from 0 to 1, how well the column tells the groups apart. Blanks lower it.
    shape : "in between" or "at both ends", if that says more than higher or lower.
    blanks : the share of each group that has no value.
    figures : for numbers, those that show the difference, in words.
    """

    column: str
    effect: float
    category: str | None
    inside: float
    outside: float
    bins: list
    shares: np.ndarray
    strength: float = 0.0
    shape: str | None = None
    blanks: tuple[float, float] = (0.0, 0.0)
    figures: str = ""

    @property
    def trait(self) -> str:
        """What the selected rows are in this column: "much higher", or "more often Dream"."""
        if self.category is None:
            size = next((word for least, word in _SIZES if abs(self.effect) >= least), None)
            usual = (
                "about the same" if size is None else size + ("lower", "higher")[self.effect > 0]
            )
            return self.shape or usual
        if not self.effect:
            return "about the same"
        if self.effect < 0:
            return f"{'less often' if self.inside or self.blanks[0] else 'never'} {self.category}"
        return f"{'more often' if self.inside < 1 else 'always'} {self.category}"

    @property
    def summary(self) -> str:
        """The difference in a few words and figures."""
        said = f"{self.trait}: {self.figures}"
        if self.category is not None:
            said = f"{percent(self.inside)} against {percent(self.outside)} are {self.category}"
        blank = " against ".join(map(percent, self.blanks))
        return f"{said}; {blank} are blank" if any(self.blanks) else said


def percent(share: float) -> str:
    """Never 0% or 100% by rounding."""
    return "<1%" if 0 < share < 0.0051 else ">99%" if 0.9949 < share < 1 else f"{share:.0%}"


def explain_selection(
    frame: Data, rows: ArrayLike, others: ArrayLike | None = None, *, n_columns: int = 8
) -> list[Difference]:
    """The `n_columns` in which `rows` differ most from `others`, by default from all the rest.

    Both are positions or masks. A row in both counts among `rows`.
    """
    frame = frame if isinstance(frame, pd.DataFrame) else column_frame(frame)
    everyone = np.arange(len(frame))
    inside = np.unique(everyone[_index(rows)])
    outside = np.setdiff1d(everyone if others is None else everyone[_index(others)], inside)
    if not len(inside) or not len(outside):
        raise InputError("There is nothing to compare: select some rows, and leave some out.")
    numbers, groups = split_columns(frame)
    values = numbers.to_numpy()
    found = [_of_text(name, column, inside, outside) for name, column in groups.items()]
    for at in _candidates(values, inside, outside, 3 * n_columns):
        found.append(_of_numbers(str(numbers.columns[at]), values[inside, at], values[outside, at]))
    return sorted(filter(None, found), key=lambda it: -it.strength)[:n_columns]


def _index(rows: ArrayLike) -> np.ndarray:
    return np.asarray(rows, dtype=None if np.size(rows) else int)


def _known(values: np.ndarray) -> np.ndarray:
    return np.sort(values[np.isfinite(values)])


def _delta(first: np.ndarray, second: np.ndarray) -> float:
    """Cliff's delta between two sorted samples."""
    lower, not_higher = (np.searchsorted(second, first, side).sum() for side in ("left", "right"))
    pairs = len(first) * len(second)
    return float((lower + not_higher) / pairs - 1) if pairs else 0.0


def _enclosure(inner: np.ndarray, outer: np.ndarray) -> float:
    """From 0 by chance to 1: how well sorted `outer` keeps to both sides of sorted `inner`.

    By chance, a third of the pairs of inner values have a given outer value between them.
    """
    m = len(inner)
    if min(m, len(outer)) < _FEWEST_ENCLOSED:
        return 0.0
    middle = inner[m // 2]
    if min((outer < middle).mean(), (outer > middle).mean()) < _LEAST_SIDE:
        return 0.0
    below, not_above = (np.searchsorted(inner, outer, side) for side in ("left", "right"))
    tied, above = not_above - below, m - not_above
    enclosing = below * above + (below + above) * tied / 2 + tied * (tied - 1) / 6
    return float(1 - 3 * enclosing.mean() / (m * (m - 1) / 2))


def _strength(first: np.ndarray, second: np.ndarray) -> tuple[float, str | None]:
    """For two samples with blanks: the largest effect, times the lesser share that is known."""
    a, b = _known(first), _known(second)
    effects: dict[str | None, float] = {None: abs(_delta(a, b))}
    for shape, effect in ((BETWEEN, _enclosure(a, b)), (AT_BOTH_ENDS, _enclosure(b, a))):
        if effect >= _SIZES[1][0]:
            effects[shape] = effect
    best = max(effects, key=effects.__getitem__)
    return effects[best] * min(len(a) / len(first), len(b) / len(second)), best


def _candidates(
    values: np.ndarray, inside: np.ndarray, outside: np.ndarray, count: int
) -> np.ndarray:
    """The columns worth measuring on every row, judged on a sample of the rows."""
    if values.shape[1] <= count:
        return np.arange(values.shape[1])
    size = max(_SCREENED_CELLS // values.shape[1], 500)
    first, second = (values[rows[scored_rows(len(rows), size)]].T for rows in (inside, outside))
    strengths = [_strength(a, b)[0] for a, b in zip(first, second, strict=True)]
    return np.argsort(np.negative(strengths), kind="stable")[:count]


def _of_numbers(name: str, selected: np.ndarray, others: np.ndarray) -> Difference | None:
    first, second = _known(selected), _known(others)
    if not len(first) or not len(second):
        return None
    least, greatest = min(first[0], second[0]), max(first[-1], second[-1])
    if least == greatest:
        return None
    effect, (strength, shape) = _delta(first, second), _strength(selected, others)
    blanks = 1 - len(first) / len(selected), 1 - len(second) / len(others)
    if all(np.isin(it, (least, greatest)).all() for it in (first, second)):
        shares = np.array(
            [[np.mean(it == at) for at in (least, greatest)] for it in (selected, others)]
        )
        levels, (inside, outside) = _apart(least, greatest), shares[:, 1].tolist()
        if blanks != (0, 0):
            effect = inside - outside
        return Difference(
            name, effect, levels[1], inside, outside, levels, shares, strength, None, blanks
        )
    # Wild values go into the end bins, or they would squeeze all the rest into one.
    ends = np.array([np.quantile(group, [0.01, 0.99]) for group in (first, second)])
    low, high = (ends.min(), ends.max()) if np.ptp(ends) else (least, greatest)
    edges = np.linspace(low, high, BINS + 1)
    counts = [np.histogram(it.clip(low, high), edges)[0] / len(it) for it in (first, second)]
    medians = float(np.median(first)), float(np.median(second))
    figures = _figures(first, second, effect, shape)
    return Difference(
        name,
        effect,
        None,
        *medians,
        edges.tolist(),
        np.array(counts),
        strength,
        shape,
        blanks,
        figures,
    )


def _figures(first: np.ndarray, second: np.ndarray, effect: float, shape: str | None) -> str:
    """Figures that agree with the words: medians can be equal, as in a column of mostly zeros."""
    if shape:
        inner = first if shape == BETWEEN else second
        low, high = np.quantile(inner, [0.05, 0.95], method="nearest")
        span = " to ".join(dict.fromkeys(_apart(low, high)))
        shares = [percent(np.mean((low <= it) & (it <= high))) for it in (first, second)]
        return f"{shares[0]} against {shares[1]} are {span}"
    for word, center in (("median", np.median), ("mean", np.mean)):
        a, b = float(center(first)), float(center(second))
        if (a - b) * effect > 0 or abs(effect) < _SIZES[-1][0]:
            return f"{word} {' against '.join(_apart(a, b))}"
    return f"Cliff's delta {effect:+.2f}"


def _apart(*values: float) -> list[str]:
    """To four digits, or as many as tell the values apart."""
    for digits in (4, 6, 9, 12):
        rounded = [float(f"{value:.{digits}g}") for value in values]
        if len(set(rounded)) == len(set(values)):
            break
    return [f"{value:.12g}" for value in rounded]


def _of_text(
    name: str, column: pd.Series, inside: np.ndarray, outside: np.ndarray
) -> Difference | None:
    codes, names = column.cat.codes.to_numpy(int), column.cat.categories.astype(str)
    counts = np.array(
        [np.bincount(codes[rows] + 1, minlength=len(names) + 1)[1:] for rows in (inside, outside)]
    )
    # A column that is mostly blank in a group, such as one of remarks, does not describe it.
    if (2 * counts.sum(axis=1) < (len(inside), len(outside))).any():
        return None
    sizes = np.array([[len(inside)], [len(outside)]])
    shares, blanks = counts / sizes, 1 - counts.sum(axis=1) / sizes[:, 0]
    gaps = shares[0] - shares[1]
    # Of two categories, name the one that the selection has.
    among_known = np.subtract(*(counts / counts.sum(axis=1, keepdims=True)))
    at = int(np.argmax(np.abs(among_known) + 1e-9 * np.sign(among_known)))
    shown = np.sort(np.argsort(-shares.max(axis=0), kind="stable")[:SHOWN_CATEGORIES])
    first, second = shares[:, at].tolist()
    strength = float(abs(among_known[at]) * (1 - blanks.max()))
    return Difference(
        name,
        float(gaps[at]),
        names[at],
        first,
        second,
        names[shown].tolist(),
        shares[:, shown],
        strength,
        blanks=(float(blanks[0]), float(blanks[1])),
    )
