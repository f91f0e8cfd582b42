"""Which picture to believe, in plain words, computed from the scores."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mvu_engine import wording
from mvu_engine.comparison import Result, titles
from mvu_engine.datasets import Dataset
from mvu_engine.explain.cautions import (
    HeldOut,
    check_held_out,
    is_supervised,
    leak_warning,
    supervised_caution,
)
from mvu_engine.explain.dimensions import dimension_text
from mvu_engine.explain.resampling import Stability
from mvu_engine.explain.scoreboard import given_the_answer, neighbor_score, tuning_note
from mvu_engine.explain.structure import MIN_ROWS, Structure, check_structure
from mvu_engine.graph.space import Space
from mvu_engine.labels import encode_labels
from mvu_engine.quality import Scores
from mvu_engine.quality.axes import Followed, accidents, followed_by
from mvu_engine.run import Run
from mvu_engine.tables import Data, as_dataset

Titled = Mapping[str, Result]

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
    data: Data,
    results: Iterable[Result],
    stability: Sequence[Stability] = (),
    *,
    structure: Structure | None = None,
    held_out: Mapping[Run, HeldOut | None] | None = None,
) -> list[Finding]:
    """Findings on structure, neighbours, distances, shape, classes, dimensions and stability.

    Those that do not apply are left out, and the last says what not to read into the pictures.
    `structure` is ``check_structure(data)``, and `held_out` has ``check_held_out`` for supervised
    runs, if those are at hand.
    """
    data, every = as_dataset(data), list(results)
    titled = {title: it for title, it in zip(titles(every), every, strict=True) if it.scores}
    structure = structure or check_structure(data)
    scores = {title: result.scores for title, result in titled.items() if result.scores}
    if not scores or data.n_rows <= 2:
        return [_structure(structure, data.n_rows, False)]
    leak, classes = leak_warning(data), list(_classes(data, titled))
    by_labels = not leak and any(finding.best for finding in classes)
    findings = [_structure(structure, data.n_rows, by_labels), *_axes(data, titled)]
    findings += [_neighbors(scores), _lengths(scores), *_shape(data, titled)]
    findings += [Finding("Classes", leak)] if leak else classes
    findings += _supervised(data, titled, held_out or {})
    if dimensions := dimension_text(data, titled, structure):
        findings.append(Finding("Dimensions", dimensions))
    findings += _stability(stability, titled)
    cautions = _cautions(data, titled, structure.found is False and not by_labels)
    return [*findings, Finding("What not to read into it", " ".join(cautions))]


def run_of(result: Result) -> Run:
    """What fits the result again, with every setting that it had."""
    return Run(result.run or result.method, **result.settings).with_k(result.n_neighbors)


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c". Items that hold commas are parted by semicolons."""
    comma = "; " if any(", " in item.partition(" (")[0] for item in items) else ", "
    return " and ".join(filter(None, [comma.join(items[:-1]), items[-1]]))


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
            f"{listed([said[title] for title in level])} are level in "
            f"{measure.removeprefix('a ')}: differences under {margin:.2f} are too small to matter."
        )
        text += f" The next is {said[order[len(level)]]}." if len(level) < len(order) else ""
    return Finding(topic, text, tuple(level))


def _with(finding: Finding, condition: bool, sentence: str) -> Finding:
    return Finding(finding.topic, finding.text + f" {sentence}" * bool(condition), finding.best)


def _structure(structure: Structure, n_rows: int, by_labels: bool) -> Finding:
    if structure.found is None:
        text = f"Under {MIN_ROWS} distinct rows are too few to tell a pattern from chance."
    else:
        text = _evidence(structure) if structure.found else _no_evidence(structure, by_labels)
        text += f" With only {n_rows} rows, a real shape can be missed." * (
            n_rows < 150 and not structure.found
        )
    if structure.categories:
        names = wording.names([*structure.categories])
        text += f" The one-hot coding of {names} parts the rows by itself, and is no evidence."
    return Finding("Structure", text)


def _copies(structure: Structure) -> str:
    return f"copies of the data with each {'axis' if structure.on_axes else 'column'} shuffled"


def _no_evidence(structure: Structure, by_labels: bool) -> str:
    alike = f"Neither neighbours nor principal components tell it from {_copies(structure)}."
    if structure.on_axes:
        alike = (
            f"Rows are not clearly closer to their neighbours than in {_copies(structure)}, and "
            "no gap parts them. Without the original columns, plain correlation cannot be seen."
        )
    if by_labels:
        return f"The classes differ, but without their labels the data shows no structure. {alike}"
    return (
        f"No evidence of structure. {alike} Any clusters or curves in the pictures may be made by "
        "the methods."
    )


def _evidence(structure: Structure) -> str:
    if structure.split_column:
        return f"The values of {structure.split_column} fall into separate groups."
    if structure.related_columns:
        return f"The columns {listed(structure.related_columns)} depend on each other."
    if structure.evidence == "valley":
        return "The rows fall into separate groups along their leading principal axes."
    sign = f"rows are {1 - structure.distance_ratio:.0%} closer to their neighbours than"
    if structure.on_axes:
        return f"The data has a shape: {sign} in {_copies(structure)}."
    if structure.evidence == "spectrum":
        sign = f"one direction holds {structure.variance_ratio:.2f} times as much variance as any"
    return (
        f"The columns are related: {sign} in {_copies(structure)}. That may come from groups, a "
        "curved shape or plain correlation."
    )


def _axes(data: Dataset, results: Titled) -> Iterator[Finding]:
    by_kind: dict[str, dict[str, Followed]] = {}
    numbers = dict(accidents(data))
    for title, result in results.items():
        for found in (
            () if result.embedding is None else followed_by(data, result.embedding, numbers)
        ):
            by_kind.setdefault(found.kind, {})[title] = found
    sentences = []
    for pictures in by_kind.values():
        first = next(iter(pictures.values()))
        # Panels are turned to lie alike, so an axis has no number here.
        what = "An axis" if first.kind != "gaps" else "The layout"
        where = [
            f"{title} (rank correlation {it.correlation:.2f})" for title, it in pictures.items()
        ]
        sentences.append(f"{what} follows {first.quantity} in {listed(where)}. {first.advice}")
    if sentences:
        yield Finding("Axes", " ".join(sentences))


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


def _fair_values(data: Dataset, results: Titled, measure: str) -> dict[str, float]:
    return {
        title: result.scores.values[measure]
        for title, result in results.items()
        if result.scores and measure in result.scores.values
        if not given_the_answer(data, result, measure)
    }


def _shape(data: Dataset, results: Titled) -> Iterator[Finding]:
    if values := _fair_values(data, results, "disparity"):
        margin = _LEAST_DIFFERENCE["disparity"]
        finding = _ranking("True shape", "a disparity", values, margin, lower=True)
        yield _with(finding, min(values.values()) > 0.1, "No picture here recovers it.")


def _classes(data: Dataset, results: Titled) -> Iterator[Finding]:
    if not (values := _fair_values(data, results, "label_accuracy")):
        return
    codes, best = encode_labels(data.labels)[1], max(values.values())
    counts = np.bincount(codes[codes >= 0])
    n = min(counts.sum(), *(result.scores.n_scored for result in results.values() if result.scores))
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
    told = [name for name, it in results.items() if given_the_answer(data, it, "label_accuracy")]
    yield _with(
        finding, bool(told), f"Not ranked, since given the classes: {listed(told or [''])}."
    )


def _supervised(
    data: Dataset, results: Titled, known: Mapping[Run, HeldOut | None]
) -> Iterator[Finding]:
    sentences = []
    for title, result in results.items():
        if is_supervised(result.method):
            run = run_of(result)
            held = known[run] if run in known else check_held_out(data, run.build(data))
            sentences.append(supervised_caution(title, held))
    if sentences:
        yield Finding("Supervised methods", " ".join(sentences))


def _stability(checks: Sequence[Stability], results: Titled) -> Iterator[Finding]:
    if not checks:
        return
    names = [_title_of(check, results) for check in checks]
    scores = np.array([check.neighbor_scores for check in checks])
    text = (
        f"Each method was fitted again to {scores.shape[1]} random sets of {checks[0].n_rows} rows."
    )
    kinds: dict[str, list[str]] = {}
    for title, check in zip(names, checks, strict=True):
        change = "a lot" if check.disparity > _UNSTEADY else "somewhat"
        change = "little" if check.disparity <= _STEADY else change
        kept = f"{check.shared_neighbors:.0%} of neighbours kept"
        kinds.setdefault(change, []).append(f"{title} (disparity {check.disparity:.2f}, {kept})")
    for change in ("little", "somewhat", "a lot"):
        if change in kinds:
            text += f" The layout changed {change} for {listed(kinds[change])}."
    if len(checks) > 1:
        wins = (scores >= scores.max(axis=0) - 1e-9).sum(axis=1)
        leaders = [f"{names[at]} in {wins[at]}" for at in np.argsort(-wins) if wins[at]]
        text += f" The best neighbour score went to {listed(leaders)} of them."
    yield Finding("Stability", text)


def _title_of(check: Stability, results: Titled) -> str:
    run = check.run or Run(check.method)
    for title, result in results.items():
        if result.method == run.method and run_of(result) == Run(run_of(result), **run.settings):
            return title
    return run.entry.title


def _cautions(data: Dataset, results: Titled, is_noise: bool) -> Iterator[str]:
    if is_noise:
        yield "A good score here may mean only that a picture is faithful to noise."
    yield "A picture's axes have no meaning of their own: it may be turned or mirrored."
    pairs = np.random.default_rng(0).integers(data.n_rows, size=(2_000, 2))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    space = Space.of(data.X, data.metric) if data.truth is None else Space(data.truth)
    before = pd.Series(space.squared_pairs(space.data, pairs)).rank()
    matches, errors = {}, {}
    for title, result in results.items():
        if result.embedding is not None and result.scores:
            after = pd.Series(Space(result.embedding).squared_pairs(result.embedding, pairs)).rank()
            matches[title] = before.corr(after) if before.std() and after.std() else 1.0
            errors[title] = result.scores.values["local_length_error"]
    worst_first = sorted(matches, key=matches.__getitem__)
    if loose := [f"{it} ({matches[it]:.2f})" for it in worst_first if matches[it] < 0.895]:
        where = "in the data" if data.truth is None else "on the true shape"
        yield (
            f"Long distances follow those {where} only loosely, with a rank correlation under "
            f"0.9, in {listed(loose)}. There, do not compare the gaps between groups."
        )
    if uneven := [it for it in sorted(errors, key=lambda it: -errors[it]) if errors[it] > 0.2]:
        where = "any of these pictures" if len(uneven) == len(errors) > 1 else listed(uneven)
        yield f"A group's size and density are not to be trusted in {where}."
    yield from filter(None, dict.fromkeys(map(tuning_note, results.values())))
