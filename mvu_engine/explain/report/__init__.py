"""A comparison as one HTML file, which needs no server and no network."""

import base64
import platform
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from mvu_engine import wording
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.columns import column_frame, dataset_of, feature_names, tidy
from mvu_engine.explain.resampling import Stability
from mvu_engine.explain.scoreboard import OwnResult, scoreboard, scoring_note, title_of
from mvu_engine.explain.verdicts import verdict
from mvu_engine.quality import MEASURES, align
from mvu_engine.registry import METHODS
from mvu_engine.sdp.report import MEANINGS
from mvu_engine.tables import Prepared

MAX_COLUMNS, MAX_CELLS, MAX_TEXT = 30, 1_000_000, 200
_LIBRARIES = ("mvu-explorer", "numpy", "scipy", "scikit-learn", "pandas", "umap-learn")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)


def html_report(
    source: Dataset | Prepared,
    results: Iterable[Result],
    *,
    stability: Sequence[Stability] = (),
    script: str = "",
    color: str | None = None,
) -> str:
    """Linked panels, the verdict, the scores, and how they came about. It holds the user's rows.

    Parameters
    ----------
    source : the data that `results` are of, or the prepared table that it came from.
    script : text that repeats the comparison, to be shown as it is.
    color : the column that the panels open coloured by. By default, the label.
    """
    data, results = dataset_of(source), list(results)
    frame = column_frame(source)
    features = frame.attrs["features"]
    room = min(MAX_COLUMNS, max(MAX_CELLS // data.n_rows, 5))
    wanted = set(sorted(frame, key=lambda name: (name != color, name in features))[:room])
    shown = [name for name in frame if name in wanted]
    own = data.color if data.labels is None else np.asarray(data.labels).astype(str)
    columns = [_column(frame[name]) for name in shown]
    if own is not None and color not in shown:
        title = "(position)" if data.labels is None and data.truth is not None else "(label)"
        columns.insert(0, _column(tidy(pd.DataFrame({title: own}))[title]) | {"hidden": True})
    scores = next((result.scores for result in results if result.scores), None)
    return _TEMPLATES.get_template("report.html").render(
        title=data.title,
        n_rows=f"{data.n_rows:,}",
        n_columns=wording.count(len(shown), "column"),
        payload={
            "names": None if data.names is None else _texts(data.names),
            "panels": list(_panels(data, results)),
            "columns": columns,
            "color": shown.index(color) if color in shown else -1 if own is None else 0,
        },
        findings=verdict(data, results, stability),
        board=scoreboard(data, results),
        scoring=scoring_note(scores) if scores else "",
        measures=[it for name, it in MEASURES.items() if scores and name in scores.values],
        reading=list(dict.fromkeys(_reading(source))),
        methods=[(title_of(it), _call(data, it), _outcome(it)) for it in results],
        versions=", ".join(_versions()),
        script=script,
    )


def _packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()


def _texts(values: Iterable[object]) -> list[str]:
    return [str(value)[:MAX_TEXT] for value in np.asarray(values).tolist()]


def _column(column: pd.Series) -> dict[str, Any]:
    if column.dtype != "category":
        return {"name": column.name, "numbers": _packed(column.to_numpy(), "<f8")}
    codes = _packed(column.cat.codes.to_numpy(), "<i4")
    return {"name": column.name, "codes": codes, "texts": _texts(column.cat.categories)}


def _panels(data: Dataset, results: Sequence[Result]) -> Iterator[dict[str, Any]]:
    """Each embedding's first two coordinates, turned to lie alike and scaled to within ±1."""
    done = {title_of(it): it.embedding for it in results if it.embedding is not None}
    done = ({} if data.truth is None else {"True shape": data.truth}) | done
    flat = {title: np.pad(Y, ((0, 0), (0, 1)))[:, :2] for title, Y in done.items()}
    leader = "MVU" if data.truth is None and "MVU" in flat else next(iter(flat), "")
    for title, Y in flat.items():
        turned = align(Y, flat[leader])
        turned -= (turned.max(axis=0) + turned.min(axis=0)) / 2
        yield {"title": title, "points": _packed(turned / (np.abs(turned).max() or 1), "<f4")}


def _reading(source: Dataset | Prepared) -> Iterator[str]:
    data = dataset_of(source)
    if isinstance(source, Prepared):
        yield f"Read {source.table.summary}."
        yield from source.table.notes
    elif data.description:
        yield data.description
    if data.metric == "precomputed":
        yield f"The data is the distances among {data.n_rows:,} rows."
    else:
        names = feature_names(data)
        yield f"Embedded {wording.count(len(names), 'feature')}: {wording.names(names, 40)}."
        yield f"Metric of the methods and the scores: {data.metric.capitalize()}."
    yield from data.notes


def _call(data: Dataset, result: Result) -> str:
    if isinstance(result, OwnResult):
        return f"The columns {wording.names(list(result.columns))}"
    if result.embedding is None or result.method not in METHODS:
        return ""
    method = METHODS[result.method]
    return method.source(result.embedding.shape[1], result.n_neighbors, metric=data.metric)


def _outcome(result: Result) -> list[str]:
    ending = [text for status, text in MEANINGS.items() if status == result.status]
    return [result.error] if result.error else [*ending, *result.notes]


def _versions() -> Iterator[str]:
    yield f"Python {platform.python_version()}"
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            yield f"{library} {version(library)}"
