"""A study as one HTML file, which needs no server and no network, or as a notebook's output."""

import html
import platform
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import jinja2

from mvu_engine import viewer, wording
from mvu_engine.comparison import OwnResult, Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability, verdict
from mvu_engine.explain.columns import feature_names
from mvu_engine.explain.scoreboard import by_title, scoreboard, scoring_note
from mvu_engine.quality import MEASURES
from mvu_engine.sdp.report import MEANINGS
from mvu_engine.study import groups
from mvu_engine.study.study import Study
from mvu_engine.tables import Data
from mvu_engine.viewer.page import POLICY
from mvu_engine.viewer.view import COLUMN

_LIBRARIES = ("mvu-explorer", "numpy", "scipy", "scikit-learn", "pandas", "umap-learn")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)


def html_report(
    source: Data,
    results: Iterable[Result],
    *,
    stability: Sequence[Stability] = (),
    script: str = "",
    color: str | None = None,
) -> str:
    """Linked panels, the verdict, the scores, and how they came about. It holds the user's rows.

    Parameters
    ----------
    source : the data that `results` are of, in any form.
    script : text that repeats the comparison, to be shown as it is.
    color : the column that the panels open coloured by. By default, the label.
    """
    study = Study(source)
    study.results = list(results)
    study.view = {} if color is None else {"color": COLUMN + color}
    return study_report(study, stability=stability, script=script)


def study_report(study: Study, *, stability: Sequence[Stability] = (), script: str = "") -> str:
    """The report of a study, which opens as the study's view is. Otherwise as `html_report`."""
    data, results, content = study.data, study.results, _content(study)
    table = content["table"]
    sent = [column for column in table["columns"] if "values" in column or "codes" in column]
    scores = next((result.scores for result in results if result.scores), None)
    return _TEMPLATES.get_template("report.html").render(
        title=data.title,
        policy=POLICY,
        rows=f"{data.n_rows + table['leftOut']:,}",
        n_columns=wording.count(len(sent), "column"),
        n_unsent=sum("shades" not in column for column in table["columns"]),
        has_images=bool(table["images"]),
        viewer=viewer.embedded(content),
        groups=groups.describe(study),
        findings=verdict(data, results, stability),
        board=scoreboard(data, results),
        scoring=scoring_note(scores) if scores else "",
        measures=[it for name, it in MEASURES.items() if scores and name in scores.values],
        reading=list(dict.fromkeys(_reading(data))),
        methods_text=study.methods_text(),
        methods=[(title, _call(data, it), _outcome(it)) for title, it in by_title(results).items()],
        versions=", ".join(_versions()),
        script=script,
    )


def notebook_html(study: Study, height: int = 640) -> str:
    """The panels in a frame, where a notebook's styles and keys cannot reach them."""
    if not study.results:
        return f"<pre>{html.escape(repr(study))}</pre>"
    page = _TEMPLATES.get_template("notebook.html").render(
        policy=POLICY, viewer=viewer.embedded(_content(study))
    )
    return (
        f'<iframe title="The embeddings of {html.escape(study.data.title)}" sandbox="allow-scripts"'
        f' width="100%" height="{height}" style="border: 0" srcdoc="{html.escape(page)}"></iframe>'
    )


def _content(study: Study) -> dict[str, Any]:
    data, truth = study.data, study.view.get("truth") is not False
    panels = viewer.panels_of(data, by_title(study.results), truth=truth)
    return viewer.payload(viewer.Columns(data), panels, viewer.View.of(study.view, data.n_rows))


def _reading(data: Dataset) -> Iterator[str]:
    if data.table is not None:
        yield f"Read {data.table.summary}."
        yield from data.table.notes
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
    return result.run.source(data) if result.run and result.embedding is not None else ""


def _outcome(result: Result) -> list[str]:
    ending = [text for status, text in MEANINGS.items() if status == result.status]
    return [result.error] if result.error else [*ending, *result.notes]


def _versions() -> Iterator[str]:
    yield f"Python {platform.python_version()}"
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            yield f"{library} {version(library)}"
