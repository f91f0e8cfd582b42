"""What a study's file says. docs/study-file.md describes it.

Every later release must open what is written here. Keys may be added, with a default for files
that lack them, but none may change its meaning.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import sparse

from mvu_engine.comparison import OwnResult, Result
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.quality import Scores
from mvu_engine.run import Run
from mvu_engine.study import archive
from mvu_engine.study.archive import Reader, Writer
from mvu_engine.tables import Preparation, limits
from mvu_engine.tables import stored as tables
from mvu_engine.tables.checked import Json, array_of, list_of, one, require

# For each of a data set's further arrays: the kinds of value, and the axes beyond its rows.
_COLUMNS = {
    "ids": ("iu", 0),
    "truth": ("fiu", 1),
    "labels": ("fiubO", 0),
    "color": ("fiub", 0),
    "names": ("fiubO", 0),
}
_TEXTS = ("name", "title", "description", "metric")
_CSR = ("data", "indices", "indptr")


class Level(NamedTuple):
    """The work on one set of rows. Each level's rows are among those of the level before."""

    data: Dataset
    results: list[Result]
    view: Json


def write(file: IO[bytes], levels: Sequence[Level], reading: Json) -> None:
    with archive.writing(file) as writer:
        data = levels[0].data
        manifest = {"data": _put_data(writer, data), "reading": reading}
        if data.table is not None:
            about, rows, arrays = tables.table_parts(data.table)
            members = {"rows": writer.table("table", rows)}
            manifest["table"] = about | members | _put_all(writer, "table", arrays)
        if isinstance(data.source, Preparation):
            about, arrays = tables.preparation_parts(data.source)
            manifest["preparation"] = about | _put_all(writer, "preparation", arrays)
        stored = [_put_level(writer, f"levels/{at}", level) for at, level in enumerate(levels)]
        writer.finish(manifest | {"levels": stored})


def read(file: archive.File) -> tuple[list[Level], Json]:
    with archive.reading(file) as reader:
        manifest = reader.manifest
        data = _get_data(reader, one(manifest["data"], dict))
        if about := manifest.get("table"):
            table = tables.table_from_parts(
                about, reader.table(about["rows"]), _get_all(reader, about)
            )
            require(data.ids.max() < len(table), "rows that the table has")
            data = replace(data, table=table)
        if about := manifest.get("preparation"):
            source = tables.preparation_from_parts(about, _get_all(reader, about))
            data = replace(data, source=source)
        require(data.table is None or isinstance(data.source, Preparation), "the preparation")
        levels: list[Level] = []
        for about in list_of(manifest["levels"], dict):
            levels.append(_get_level(reader, about, levels[-1].data if levels else data))
        require(levels, "its results")
        return levels, one(manifest["reading"], dict)


def _put_all(writer: Writer, folder: str, arrays: Mapping[str, Any]) -> Json:
    known = {name: np.asarray(values) for name, values in arrays.items() if values is not None}
    return {"arrays": {name: writer.array(f"{folder}/{name}", it) for name, it in known.items()}}


def _get_all(reader: Reader, about: Json) -> dict[str, np.ndarray]:
    return {name: reader.array(member) for name, member in one(about["arrays"], dict).items()}


def _put_data(writer: Writer, data: Dataset) -> Json:
    X: Any = data.X
    arrays = {name: getattr(data, name) for name in (*_COLUMNS, "actions")}
    if sparse.issparse(X):
        arrays |= {f"X.{name}": getattr(X, name) for name in _CSR}
    elif X.ndim != 2 or X.dtype.kind not in "fiub":
        raise InputError("A study's data must be a table of numbers, with a row for each sample.")
    else:
        arrays["X"] = X
    return {name: getattr(data, name) for name in _TEXTS} | {
        "shape": X.shape,
        "feature_names": None if data.feature_names is None else [*map(str, data.feature_names)],
        "image_shape": data.image_shape,
        "n_neighbors": data.n_neighbors,
        "drawn_with": data.source if isinstance(data.source, dict) else None,
        **_put_all(writer, "data", arrays),
    }


def _get_data(reader: Reader, about: Json) -> Dataset:
    arrays, (n, d) = _get_all(reader, about), list_of(about["shape"], int, 2)
    require(n > 0 and d > 0, "rows and features")
    if "X" in arrays:
        X: Any = array_of(arrays["X"], "fiub", n, d)
    else:
        values, indices, starts = (arrays[f"X.{name}"] for name in _CSR)
        limits.check_sparse_shape(n, d, len(array_of(values, "fiub", None)))
        parts = values, array_of(indices, "i", len(values)), array_of(starts, "i", n + 1)
        require(starts[-1] == len(values) and (np.diff(starts) >= 0).all(), "rows of entries")
        X = sparse.csr_array(parts, shape=(n, d))
        X.check_format(full_check=True)
    fields: Json = {name: one(about[name], str) for name in _TEXTS}
    require(fields["metric"] in METRICS, "a known metric")
    for name, (kinds, further) in _COLUMNS.items():
        if name in arrays:
            fields[name] = array_of(arrays[name], kinds, n, *[None] * further)
    require(fields["ids"].min() >= 0 and len(np.unique(fields["ids"])) == n, "distinct row ids")
    if "actions" in arrays:
        fields["actions"] = array_of(arrays["actions"], "fiubO", None)
    if about["feature_names"] is not None:
        fields["feature_names"] = tuple(list_of(about["feature_names"], str, d))
    if about["image_shape"] is not None:
        fields["image_shape"] = shape = tuple(list_of(about["image_shape"], int, 2))
        require(min(shape) > 0 and math.prod(shape) == d, "a feature for each pixel")
    if about["drawn_with"] is not None:
        fields["source"] = one(about["drawn_with"], dict)
    return Dataset(X=X, n_neighbors=max(1, one(about["n_neighbors"], int)), **fields)


def _put_level(writer: Writer, folder: str, level: Level) -> Json:
    added = enumerate(level.data.added.items())
    return {
        "ids": writer.array(f"{folder}/ids", level.data.ids),
        "notes": tables.notes_to_json(level.data.notes),
        "columns": {name: writer.array(f"{folder}/columns/{at}", it) for at, (name, it) in added},
        "results": [
            _put_result(writer, f"{folder}/results/{at}", result)
            for at, result in enumerate(level.results)
        ],
        "view": level.view,
    }


def _get_level(reader: Reader, about: Json, above: Dataset) -> Level:
    ids = array_of(reader.array(about["ids"]), "iu", None)
    kept = np.isin(above.ids, ids)
    require(len(ids) and np.array_equal(above.ids[kept], ids), "rows of the whole data")
    added = {
        name: array_of(reader.array(member), "fiubO", len(ids))
        for name, member in one(about["columns"], dict).items()
    }
    notes = tuple(tables.notes_from_json(about["notes"]))
    data = replace(above if kept.all() else above.take(kept), notes=notes, added=added)
    results = [_get_result(reader, it, len(ids)) for it in list_of(about["results"], dict)]
    return Level(data, results, one(about["view"], dict))


def _put_result(writer: Writer, folder: str, result: Result) -> Json:
    scores = result.scores
    arrays = {"embedding": result.embedding, "eigenvalues": result.eigenvalues}
    return {
        "method": result.method,
        "asked": result.run.settings if result.run else dict(result.settings),
        "settings": dict(result.settings),
        "columns": result.columns if isinstance(result, OwnResult) else None,
        "n_neighbors": result.n_neighbors,
        "seconds": float(result.seconds),
        "status": result.status,
        "error": result.error,
        "versions": result.versions,
        "notes": tables.notes_to_json(result.notes),
        "scores": scores
        and {
            "values": {k: float(v) if math.isfinite(v) else None for k, v in scores.values.items()},
            "n_neighbors": scores.n_neighbors,
            "n_scored": scores.n_scored,
        },
        **_put_all(writer, folder, arrays | {"distortion": scores and scores.distortion}),
    }


def _get_result(reader: Reader, about: Json, n: int) -> Result:
    arrays, method = _get_all(reader, about), one(about["method"], str)
    fields: Json = {
        name: None if about[name] is None else one(about[name], kind)
        for name, kind in (("n_neighbors", int), ("status", str), ("error", str))
    }
    fields |= {"seconds": one(about["seconds"], float), "versions": one(about["versions"], str)}
    fields["notes"] = tuple(tables.notes_from_json(about["notes"]))
    fields["settings"] = one(about["settings"], dict)
    if fields["error"] is None:
        fields["embedding"] = Y = array_of(arrays["embedding"], "f", n, None)
        require(Y.size and np.isfinite(Y).all(), "finite coordinates")
    if "eigenvalues" in arrays:
        fields["eigenvalues"] = array_of(arrays["eigenvalues"], "f", None)
    if (scores := about["scores"]) is not None:
        stored = one(scores["values"], dict).items()
        fields["scores"] = Scores(
            {name: math.nan if value is None else one(value, float) for name, value in stored},
            array_of(arrays["distortion"], "f", n),
            one(scores["n_neighbors"], int),
            one(scores["n_scored"], int),
        )
    if about["columns"] is not None:
        return OwnResult(method, columns=tuple(list_of(about["columns"], str)), **fields)
    # A method or a setting that this installation lacks leaves a result that can only be shown.
    with suppress(InputError, ImportError):
        if ":" not in method:
            settings = Run(method, **fields["settings"]).settings
            fields |= {"run": Run(method, **one(about["asked"], dict)), "settings": settings}
    return Result(method, **fields)
