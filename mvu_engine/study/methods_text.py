"""The paragraph that says how a study's pictures were made."""

from collections.abc import Iterator, Sequence

from mvu_engine import wording
from mvu_engine.comparison import OwnResult, Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.columns import feature_names
from mvu_engine.run import Run, phrases
from mvu_engine.tables import Preparation

_METRICS = {"braycurtis": "Bray-Curtis", "cosine": "cosine", "correlation": "correlation"}


def methods_text(data: Dataset, results: Sequence[Result], grouping: str | None = None) -> str:
    done = [result for result in results if result.embedding is not None]
    parts = [*_rows(data), *map(_method, done), *_scores(done), grouping, *_software(done)]
    return " ".join(filter(None, parts))


def _rows(data: Dataset) -> Iterator[str]:
    rows, title = wording.count(data.n_rows, "row"), wording.quote(data.title, 100)
    if data.table is not None and len(data.table) > data.n_rows:
        rows = f"{data.n_rows:,} of the {len(data.table):,} rows"
    preparation = data.source if isinstance(data.source, Preparation) else None
    if data.metric == "precomputed":
        yield f"We embedded {rows} of {title}, from the given distances among them."
    else:
        names = list(preparation.features) if preparation else feature_names(data)
        listed = f" ({wording.names(names, 12)})" if preparation or data.feature_names else ""
        count = data.X.shape[1] if preparation and preparation.sparse_columns else len(names)
        yield f"We embedded {rows} of {title}, on {wording.count(count, 'feature')}{listed}."
    yield from (note for note in data.notes if note.startswith("Left out") or not preparation)
    if preparation and (steps := preparation.describe()):
        yield steps
    if data.metric != "precomputed":
        metric = _METRICS.get(data.metric, data.metric.capitalize())
        yield f"Rows were compared by the {metric} distance."


def _method(result: Result) -> str:
    assert result.embedding is not None
    if isinstance(result, OwnResult):
        return f"One embedding was taken from the columns {wording.names([*result.columns])}."
    dimensions = wording.count(result.embedding.shape[1], "dimension")
    if result.run is None:
        listed = "".join(f", {name} = {value}" for name, value in result.settings.items())
        return f"The method {wording.quote(result.method)} was run in {dimensions}{listed}."
    entry = result.run.entry
    own = "; MVU Explorer's own extension of MVU, which is not convex" * entry.tuned_on_scores
    source = f" ({(entry.citation + own).removeprefix('; ')})" if entry.citation or own else ""
    settings = phrases(Run(result.run, **result.settings).without("n_components"))
    with_settings = f", with {_and(settings)}" if settings else ""
    chosen = "".join(f" {note}" for note in result.notes if " was lowered " in note)
    ending = {
        None: "",
        "optimal": "; a dual bound proved the solution optimal",
    }.get(result.status, f'; its status was "{result.status}", not proven optimal')
    return f"{entry.title}{source} was run in {dimensions}{with_settings}{ending}.{chosen}"


def _scores(results: Sequence[Result]) -> Iterator[str]:
    if scores := next((result.scores for result in results if result.scores), None):
        sample = f", on a fixed random sample of {scores.n_scored:,} rows" * scores.sampled
        yield f"Scores were taken on each row's {scores.n_neighbors} nearest neighbours{sample}."


def _software(results: Sequence[Result]) -> Iterator[str]:
    if versions := [*dict.fromkeys(result.versions for result in results if result.versions)]:
        yield f"The software was {'; and '.join(versions)}."
        yield "MVU Explorer follows the survey by Ghojogh, Ghodsi, Karray and Crowley (2021)."


def _and(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]
