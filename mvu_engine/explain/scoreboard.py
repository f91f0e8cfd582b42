"""Results side by side, as the dashboard, the command line and the report all show them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mvu_engine import wording
from mvu_engine.comparison import OWN_TITLE, OwnResult, Result, missing_input, titles
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.explain.columns import column_frame
from mvu_engine.quality import MEASURES, Scores, assess
from mvu_engine.registry import METHODS, mvu_for
from mvu_engine.tables import Data, as_dataset

DIGITS = 3
TUNED_MEASURES = ("trustworthiness", "continuity")
# Of LLE's two kernels, the shifted one gives the picture that textbooks show.
_OPENING = ("pca", "isomap", "lle_shifted", "tsne", "mvu", "elastic")
_OPENING_WHEN_LARGE = ("pca", "laplacian", "multilevel", "elastic")


@dataclass(frozen=True)
class Scoreboard:
    """`cells` holds text, a line for each method; `best` marks the winner of each column."""

    cells: pd.DataFrame
    best: pd.DataFrame
    footnotes: list[str]


def opening_methods(data: Data) -> list[str]:
    """The methods to compare when none are named: those that suit the data's size and metric."""
    data = as_dataset(data)
    usual = _OPENING if mvu_for(data.n_rows) == "mvu" else _OPENING_WHEN_LARGE
    suited = ("mds" if name == "pca" and missing_input(data, name) else name for name in usual)
    fitting = (name for name in suited if data.n_rows <= (METHODS[name].max_rows or data.n_rows))
    return [name for name in fitting if not missing_input(data, name)]


def title_of(result: Result) -> str:
    """Its title when it stands alone. Among others, use `titles`."""
    return titles([result])[0]


def by_title(results: Iterable[Result]) -> dict[str, Result]:
    listed = list(results)
    return dict(zip(titles(listed), listed, strict=True))


def neighbor_score(scores: Scores) -> float:
    """The mean of trustworthiness and continuity."""
    return float(np.mean([scores.values.get(name, np.nan) for name in TUNED_MEASURES]))


def score_columns(source: Data, columns: Sequence[str], title: str = OWN_TITLE) -> OwnResult:
    """Take two columns of numbers as an embedding, and score it like any other."""
    data = as_dataset(source)
    Y, columns = columns_as_embedding(data, columns)
    return score_own(data, Y, columns, title)


def columns_as_embedding(
    data: Dataset, columns: Sequence[str]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """(n, 2) the values of two columns, and their names as the table spells them."""
    if (table := data.table) is None:
        return own_embedding(column_frame(data), columns), tuple(columns)
    positions = np.array([table.position(name) for name in columns], dtype=int)
    names = tuple(table.columns[at] for at in positions)
    return own_embedding(table.excerpt(data.ids, np.unique(positions)), names), names


def own_embedding(frame: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    """(n, 2) the values of two columns, if they can serve as coordinates."""
    if len(columns) != 2 or columns[0] == columns[1]:
        raise InputError("An embedding of your own takes two different columns, for x and y.")
    for name in columns:
        if name not in frame or frame[name].dtype.kind not in "fiu":
            raise InputError(
                f"{wording.quote(name)} is not a column of numbers. Choose one that is."
            )
        if n_gaps := int((~np.isfinite(frame[name])).sum()):
            raise InputError(
                f"{wording.quote(name)} has no value in {wording.count(n_gaps, 'row')}. "
                "All pictures are scored on the same rows, so fill or remove those."
            )
    return frame[list(columns)].to_numpy(float)


def score_own(
    data: Dataset, Y: np.ndarray, columns: tuple[str, ...], title: str = OWN_TITLE
) -> OwnResult:
    scores = assess(data.X, Y, truth=data.truth, labels=data.labels, metric=data.metric)
    return OwnResult(title, None, Y, scores, columns=columns)


def score_table(results: Iterable[Result] | Mapping[str, Result]) -> pd.DataFrame:
    """A row for each result that has scores: those, its time, and how many rows were scored.

    Rows go by their method's title, or by the keys of a mapping.
    """
    titled = results if isinstance(results, Mapping) else by_title(results)
    rows = {
        title: result.scores.values
        | {"seconds": np.nan if isinstance(result, OwnResult) else result.seconds}
        | {"rows_scored": result.scores.n_scored}
        for title, result in titled.items()
        if result.scores
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")


def given_the_answer(data: Dataset, result: Result, measure: str) -> bool:
    """Whether the method saw what `measure` scores it on.

    Without labels, the side information of built-in data is a coordinate of the truth.
    """
    supervised = result.method in METHODS and METHODS[result.method].needs not in (None, "actions")
    return supervised and measure == ("disparity" if data.labels is None else "label_accuracy")


def tuning_note(result: Result) -> str | None:
    """What a reader must know of a method that is tuned on the scoreboard's own measures."""
    if result.method not in METHODS or not METHODS[result.method].tuned_on_scores:
        return None
    return (
        f"{METHODS[result.method].title} is this project's own extension of MVU. It is not convex, "
        'so no optimum is proven. Its "auto" setting selects by trustworthiness and continuity, '
        "the scoreboard's own measures, so these flatter it a little."
    )


def scoreboard(data: Dataset, results: Sequence[Result]) -> Scoreboard:
    """The scores as text, with dashes for a method that has none, and what qualifies them."""
    table, scored = score_table(results), [result for result in results if result.scores]
    cells, best = pd.DataFrame(index=table.index), pd.DataFrame(index=table.index)
    footnotes = []
    tuned = np.array([tuning_note(result) is not None for result in scored], dtype=bool)
    for name in (name for name in MEASURES if name in table):
        measure, values = MEASURES[name], table[name].round(DIGITS)
        unfair = np.array([given_the_answer(data, result, name) for result in scored])
        marks = np.where(unfair, " †", np.where(tuned & (name in TUNED_MEASURES), " ‡", ""))
        heading = f"{measure.title} {'↑' if measure.higher_is_better else '↓'}"
        cells[heading] = [f"{v:.{DIGITS}f}{mark}" for v, mark in zip(values, marks, strict=True)]
        best[heading] = _winners(values.mask(unfair) * (1 if measure.higher_is_better else -1))
        if unfair.any():
            given = "each row's place along the manifold" if data.labels is None else "every label"
            footnotes.append(
                f"† This method was given {given}, so the score flatters it and cannot win."
            )
    if scored:
        times = table["seconds"].round(2)
        cells["Time ↓"] = [
            f"{t:.2f} s" if t > 0 else "under 0.01 s" if t == 0 else "–" for t in times
        ]
        best["Time ↓"] = _winners(-times)
    footnotes += [f"‡ {note}" for note in dict.fromkeys(map(tuning_note, scored)) if note]
    lines = pd.Index(titles(results), name="Method")
    return Scoreboard(
        cells.reindex(lines, fill_value="–"), best.reindex(lines, fill_value=False), footnotes
    )


def scoring_note(scores: Scores) -> str:
    """How the scores were taken."""
    note = f"Scores take each row's {scores.n_neighbors} nearest as its neighbours, whatever k is."
    if scores.sampled:
        note += (
            f" Sampled: all scores but disparity are estimates from {scores.n_scored:,} of the "
            f"{len(scores.distortion):,} rows."
        )
    return note


def _winners(values: pd.Series) -> pd.Series:
    return (values == values.max()) & (values.count() > 1)
