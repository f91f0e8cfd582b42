"""Which picture to believe, in plain words, computed from the scores."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.eigen.kernel_pca import suggest_dimension
from mvu_engine.explain.resampling import Stability
from mvu_engine.explain.scoreboard import given_the_answer, neighbor_score, title_of, tuning_note
from mvu_engine.explain.structure import MIN_ROWS, Structure, check_structure
from mvu_engine.graph.space import Space
from mvu_engine.labels import encode_labels
from mvu_engine.quality import Scores
from mvu_engine.registry import METHODS

# A difference matters if it is at least this large, and over two standard errors.
_LEAST_DIFFERENCE = {"neighbors": 0.01, "lengths": 0.03, "disparity": 0.01, "classes": 0.02}
_STEADY, _UNSTEADY = 0.05, 0.2  # disparities between the pictures of two subsets


@dataclass(frozen=True)
class Finding:
    """One paragraph of a verdict, in plain text. `best` holds the titles that share first place."""

    topic: str
    text: str
    best: tuple[str, ...] = ()


def verdict(
    data: Dataset,
    results: Iterable[Result],
    stability: Sequence[Stability] = (),
    *,
    structure: Structure | None = None,
) -> list[Finding]:
    """Findings on structure, neighbours, distances, shape, classes, dimensions and stability.

    Those that do not apply are left out, and the last says what not to read into the pictures.
    `structure` is ``check_structure(data)``, if that is at hand.
    """
    results = [result for result in results if result.scores]
    structure = structure or check_structure(data)
    scores = {title_of(result): result.scores for result in results if result.scores}
    findings = [_structure(structure, data.n_rows)]
    if scores and data.n_rows > 2:
        findings += [_neighbors(scores), _lengths(scores), *_shape(data, results)]
        findings += [*_classes(data, results), *_dimensions(results, structure)]
        findings += _stability(stability)
        cautions = _cautions(data, results, findings[1].best, structure)
        findings.append(Finding("What not to read into it", " ".join(cautions)))
    return findings


def _listed(titles: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(titles[:-1]), titles[-1]]))


def _ranking(
    topic: str, measure: str, values: Mapping[str, float], margin: float, lower: bool = False
) -> Finding:
    """The best, any that are within `margin` of it, and the next."""
    order = sorted(values, key=values.__getitem__, reverse=not lower)
    first, said = order[0], {title: f"{title} ({value:.3f})" for title, value in values.items()}
    level = [title for title in order if abs(values[title] - values[first]) < margin]
    if len(order) == 1:
        text = f"{first} has {measure} of {values[first]:.3f}."
    elif len(level) == 1:
        text = (
            f"{first} does best, with {measure} of {values[first]:.3f}. The next is "
            f"{said[order[1]]}, and that difference is large enough to matter."
        )
    else:
        text = (
            f"{_listed([said[title] for title in level])} are level in "
            f"{measure.removeprefix('a ')}: differences under {margin:.2f} are too small to matter."
        )
        text += f" The next is {said[order[len(level)]]}." if len(level) < len(order) else ""
    return Finding(topic, text, tuple(level))


def _with(finding: Finding, condition: bool, sentence: str) -> Finding:
    return Finding(finding.topic, finding.text + f" {sentence}" * bool(condition), finding.best)


def _structure(structure: Structure, n_rows: int) -> Finding:
    copies = "in copies of the data with each column shuffled"
    if structure.found is None:
        text = f"Under {MIN_ROWS} distinct rows are too few to tell a pattern from chance."
    elif not structure.found:
        text = (
            "No evidence of structure. Rows are not clearly closer to their neighbours than "
            f"{copies}. Any clusters or curves in the pictures may be made by the methods."
        )
        text += f" With only {n_rows} rows, a real shape can be missed." * (n_rows < 150)
    elif structure.split_column:
        text = f"The values of {structure.split_column} fall into separate groups."
    elif structure.related_columns:
        text = f"The columns {_listed(structure.related_columns)} depend on each other."
    else:
        text = (
            f"The columns are related: rows are {1 - structure.distance_ratio:.0%} closer to their "
            f"neighbours than {copies}. That may come from groups, a curved shape or plain "
            "correlation."
        )
    return Finding("Structure", text)


def _neighbors(scores: Mapping[str, Scores]) -> Finding:
    values = {title: neighbor_score(it) for title, it in scores.items()}
    best = max(values, key=values.__getitem__)
    # A row's penalty varies by about as much as its mean.
    error = (1 - values[best]) * math.sqrt(2 / scores[best].n_scored)
    margin = max(_LEAST_DIFFERENCE["neighbors"], 2 * error)
    finding = _ranking("Neighbours", "a mean trustworthiness and continuity", values, margin)
    return _with(finding, values[best] < 0.9, "No picture here keeps neighbours well.")


def _lengths(scores: Mapping[str, Scores]) -> Finding:
    values = {title: it.values["local_length_error"] for title, it in scores.items()}
    best = min(values, key=values.__getitem__)
    error = float(np.nanstd(scores[best].distortion)) * math.sqrt(2 / scores[best].n_scored)
    margin = max(_LEAST_DIFFERENCE["lengths"], 2 * error)
    finding = _ranking("Distances", "a local length error", values, margin, lower=True)
    return _with(finding, values[best] > 0.2, "No picture here is to scale.")


def _fair_values(data: Dataset, results: Sequence[Result], measure: str) -> dict[str, float]:
    return {
        title_of(result): result.scores.values[measure]
        for result in results
        if result.scores and measure in result.scores.values
        if not given_the_answer(data, result, measure)
    }


def _shape(data: Dataset, results: Sequence[Result]) -> Iterator[Finding]:
    if values := _fair_values(data, results, "disparity"):
        margin = _LEAST_DIFFERENCE["disparity"]
        finding = _ranking("True shape", "a disparity", values, margin, lower=True)
        yield _with(finding, min(values.values()) > 0.1, "No picture here recovers it.")


def _classes(data: Dataset, results: Sequence[Result]) -> Iterator[Finding]:
    if not (values := _fair_values(data, results, "label_accuracy")):
        return
    codes, best = encode_labels(data.labels)[1], max(values.values())
    counts = np.bincount(codes[codes >= 0])
    n = min(counts.sum(), *(result.scores.n_scored for result in results if result.scores))
    guess = counts.max() / counts.sum()
    if best < guess + max(_LEAST_DIFFERENCE["classes"], 3 * math.sqrt(guess * (1 - guess) / n)):
        yield Finding(
            "Classes",
            f"No picture clearly separates the classes. The best label accuracy is {best:.3f}, "
            f"and always guessing the commonest class gives {guess:.3f}.",
        )
        return
    margin = max(_LEAST_DIFFERENCE["classes"], 2 * math.sqrt(2 * best * (1 - best) / n))
    finding = _ranking("Classes", "a label accuracy", values, margin)
    finding = _with(finding, True, f"Always guessing the commonest class gives {guess:.3f}.")
    told = [title_of(it) for it in results if given_the_answer(data, it, "label_accuracy")]
    yield _with(finding, bool(told), f"Not ranked, since given the classes: {', '.join(told)}.")


def _dimensions(results: Sequence[Result], structure: Structure) -> Iterator[Finding]:
    # Supervised methods add to the spectrum what they were told.
    spectra = {
        result.method: result.eigenvalues
        for result in results
        if result.eigenvalues is not None and METHODS[result.method].needs is None
    }
    counts, flat = {}, 1.0
    if spectra:
        method = min(spectra, key=list(METHODS).index)
        positive = np.maximum(spectra[method], 0)
        counts[f"{METHODS[method].title}'s spectrum"] = suggest_dimension(positive)
        flat = positive[:2].sum() / (positive.sum() or 1.0)
    if structure.linear_dimension:
        counts["PCA's spectrum"] = structure.linear_dimension
    if not counts:
        return
    (source, count), *others = counts.items()
    text = f"{source} needs {count} dimension{'s' * (count != 1)} for 97% of the variance"
    text += "".join(f", and {name} needs {number}" for name, number in others) + "."
    if structure.found is False:
        text += " Noise has such a count too, so it is no sign of a manifold."
    elif count > 2:
        text += f" Two hold {flat:.0%}, so" if spectra else " Unless the data is curved,"
        text += " a flat picture leaves something out."
    yield Finding("Dimensions", text)


def _stability(checks: Sequence[Stability]) -> Iterator[Finding]:
    if not checks:
        return
    titles = [METHODS[check.method].title for check in checks]
    scores = np.array([check.neighbor_scores for check in checks])
    text = (
        f"Each method was fitted again to {scores.shape[1]} random sets of {checks[0].n_rows} rows."
    )
    kinds: dict[str, list[str]] = {}
    for title, check in zip(titles, checks, strict=True):
        change = "a lot" if check.disparity > _UNSTEADY else "somewhat"
        change = "little" if check.disparity <= _STEADY else change
        kept = f"{check.shared_neighbors:.0%} of neighbours kept"
        kinds.setdefault(change, []).append(f"{title} (disparity {check.disparity:.2f}, {kept})")
    for change in ("little", "somewhat", "a lot"):
        if change in kinds:
            text += f" The layout changed {change} for {_listed(kinds[change])}."
    if len(checks) > 1:
        wins = (scores >= scores.max(axis=0) - 1e-9).sum(axis=1)
        leaders = [f"{titles[at]} in {wins[at]}" for at in np.argsort(-wins) if wins[at]]
        text += f" The best neighbour score went to {_listed(leaders)} of them."
    yield Finding("Stability", text)


def _cautions(
    data: Dataset, results: Sequence[Result], leaders: Sequence[str], structure: Structure
) -> Iterator[str]:
    if structure.found is False:
        yield "A good score here means only that a picture is faithful to noise."
    yield "A picture's axes have no meaning of their own: it may be turned or mirrored."
    pairs = np.random.default_rng(0).integers(data.n_rows, size=(2_000, 2))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    space = Space.of(data.X, data.metric) if data.truth is None else Space(data.truth)
    before = pd.Series(space.squared_pairs(space.data, pairs)).rank()
    loose, uneven = [], []
    for result in results:
        if title_of(result) in leaders and result.embedding is not None and result.scores:
            after = pd.Series(Space(result.embedding).squared_pairs(result.embedding, pairs)).rank()
            if before.std() and after.std() and (match := before.corr(after)) < 0.9:
                loose.append(f"{title_of(result)} (rank correlation {match:.2f})")
            if result.scores.values["local_length_error"] > 0.2:
                uneven.append(title_of(result))
    if loose:
        where = "in the data" if data.truth is None else "on the true shape"
        yield (
            f"Long distances follow those {where} only loosely in {_listed(loose)}, so do not "
            "compare the gaps between groups."
        )
    if uneven:
        yield f"A group's size and density are not to be trusted in {_listed(uneven)}."
    yield from filter(None, map(tuning_note, results))
