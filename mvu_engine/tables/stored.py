"""A table as the parts of a study's file: a JSON manifest, an Arrow table of rows, and arrays.

Every later release must open what is written here. Keys may be added, with a default for files
that lack them, but none may change its meaning.

The rows have a column for each of the table's n × p columns, with numbers or with text as typed.
If numbers were typed too, a last column lists each row's spelling of them. The arrays are:

lines : (n,) where each row starts in the file.
kinds : (n, p) what each cell holds, as a position in the manifest's "kinds".
respelt : (n, p) numbers that a program would not read as typed. Absent if there are none.
units : (n, p) 0, or a number that stands for the cell's unit. Absent if all are 0.
numbers_in_text : (n, t) the values read in the t columns of text. Absent if there are none.
sparse.data, sparse.indices, sparse.indptr : a sparse matrix of features, as CSR.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from mvu_engine import wording
from mvu_engine.tables import cells as cell
from mvu_engine.tables import grid as grids
from mvu_engine.tables import limits
from mvu_engine.tables.checked import Arrays, Json, array_of, list_of, one, plain, require
from mvu_engine.tables.layout.region import Region
from mvu_engine.tables.preparation.stored import preparation_from_parts, preparation_parts
from mvu_engine.tables.source import LAYOUTS, Dialect, LongColumns, Source
from mvu_engine.tables.table import Table

__all__ = [
    "notes_from_json",
    "notes_to_json",
    "preparation_from_parts",
    "preparation_parts",
    "table_from_parts",
    "table_parts",
]

_KINDS = {
    "blank": cell.BLANK,
    "missing": cell.GAP,
    "text": cell.TEXT,
    "code": cell.CODE,
    "true or false": cell.TRUTH,
    "whole number": cell.WHOLE,
    "number": cell.EXACT,
    "decimal point": cell.POINT,
    "decimal comma": cell.COMMA,
    "decimal or thousands point": cell.POINT_OR_GROUP,
    "decimal or thousands comma": cell.COMMA_OR_GROUP,
}
# Where a column's text is: in the rows, in their last column, or its numbers written as a type.
_SPELLINGS = {
    "text": grids.WRITTEN,
    "as typed": grids.WRITTEN,
    "float64": grids.DOUBLE,
    "float32": grids.SINGLE,
    "int64": grids.INTEGER,
}
_ROLES = ("label", "names", "actions")
_DIALECT = {"format": str, "decimal": str, "layout": str, "schema": bool}
_DIALECT_OR_NULL = {"separator": str, "encoding": str, "sheet": str, "header_line": int}
_DIALECT_LISTS = ("sheets", "missing_values", "missing_codes")
_LEVELS: dict[str, type[wording.Guess]] = {"guess": wording.Guess, "doubt": wording.Doubt}


def notes_to_json(notes: Iterable[str]) -> list[Json]:
    """Each note's text and, for a guess, its level and the arguments that overrule it."""
    stored: list[Json] = []
    for note in notes:
        stored.append({"text": str(note)})
        if isinstance(note, wording.Guess):
            switches = [
                {"text": str(text), "arguments": plain(arguments)}
                for text, arguments in note.switches.items()
            ]
            stored[-1] |= {"level": "doubt" if note.is_doubt else "guess", "switches": switches}
    return stored


def notes_from_json(stored: Any) -> list[str]:
    notes: list[str] = []
    for note in list_of(stored, dict):
        text = one(note["text"], str)
        if "level" in note:
            listed = list_of(note["switches"], dict)
            switches = {one(it["text"], str): one(it["arguments"], dict) for it in listed}
            text = _LEVELS[note["level"]](text, switches)
        notes.append(text)
    return notes


def table_parts(table: Table) -> tuple[Json, pa.Table, Arrays]:
    """The manifest, the rows and the arrays that `table_from_parts` takes."""
    cells, source, spellings = table.cells, table.source, _spellings(table)
    dialect = (*_DIALECT, *_DIALECT_OR_NULL, *_DIALECT_LISTS)
    long = table.dialect.long and vars(table.dialect.long)
    manifest = {
        "name": table.name,
        "dialect": {key: getattr(table.dialect, key) for key in dialect} | {"long": long},
        "line_unit": table.grid.unit,
        "kinds": list(_KINDS),
        "columns": table.columns,
        "titles": table.layout.titles,
        "numeric": table.numeric.tolist(),
        "spellings": spellings.tolist(),
        "suggested": {role: getattr(table, role) for role in ("features", *_ROLES, "left_out")},
        "declared": {
            "uses": sorted(source.uses.items()),
            "features": [source.features.start, source.features.stop],
            "unwritten": [source.unwritten.start, source.unwritten.stop],
            "one_unit": source.one_unit,
            "image_shape": source.image_shape,
        },
        "notes": notes_to_json(table.notes),
    }
    positions = np.argsort(list(_KINDS.values())).astype(np.uint8)
    arrays = {"lines": table.lines.astype(np.int64), "kinds": positions[cells.kinds]}
    arrays |= {name: it for name in ("respelt", "units") if (it := getattr(cells, name)).any()}
    if not np.isnan(in_text := cells.values[:, spellings == "text"]).all():
        arrays["numbers_in_text"] = in_text
    if source.sparse is not None:
        X = sparse.csr_array(source.sparse)
        manifest["sparse"] = {"columns": X.shape[1], "first_index": source.first_index}
        manifest["sparse"]["names"] = source.sparse_names
        arrays |= {f"sparse.{name}": getattr(X, name) for name in ("data", "indices", "indptr")}
    return plain(manifest), _rows(table, spellings), arrays


def _spellings(table: Table) -> np.ndarray:
    grid, region, cells = table.grid, table.layout, table.cells
    types = grid.types[region.columns]
    if grid.numbers is not None and types.any():  # Such as -999, if it was read as missing.
        numbers = grids.part(grid.numbers, region.rows, region.columns)
        changed = (numbers != cells.values) & ~(np.isnan(numbers) & np.isnan(cells.values))
        types = np.where(changed.any(axis=0), grids.WRITTEN, types)
    names = {code: name for name, code in _SPELLINGS.items()}
    is_number = table.numeric & ~(cells.kinds == cell.CODE).any(axis=0)
    return np.where(is_number, [names[code] for code in types.tolist()], "text")


def _rows(table: Table, spellings: np.ndarray) -> pa.Table:
    n, region, values = len(table), table.layout, np.asfortranarray(table.cells.values)
    # NaN and -0 are no integers.
    is_whole = (table.cells.kinds == cell.WHOLE).all(axis=0)
    for at in np.flatnonzero(is_whole):
        column = values[:, at]
        is_whole[at] = abs(column).max() < 2**53 and not np.signbit(column[column == 0]).any()
    worded = region.columns[spellings == "text"]
    texts, starts = table.grid.take(region.rows, worded[:, None]), iter(range(0, 2**62, n))
    columns = [
        texts.slice(next(starts), n)
        if spelling == "text"
        else pa.array(values[:, at].astype(np.int64) if is_whole[at] else values[:, at])
        for at, spelling in enumerate(spellings.tolist())
    ]
    names = list(table.columns)
    if len(typed := region.columns[spellings == "as typed"]):
        offsets = np.arange(0, n * len(typed) + 1, len(typed), dtype=np.int32)
        columns.append(pa.ListArray.from_arrays(offsets, table.grid.block(region.rows, typed)))
        names += wording.distinct_names(["numbers as typed"], names)
    return pa.table(columns, names)


def table_from_parts(manifest: Json, rows: pa.Table, arrays: Arrays) -> Table:
    """The table as it was, with nothing guessed again.

    Parts that do not fit each other raise ValueError, KeyError, TypeError or InputError.
    """
    columns, n = list_of(one(manifest, dict)["columns"], str), rows.num_rows
    p = len(columns)
    require(n > 0 and p > 0 and len(set(columns)) == p, "rows and distinct column names")
    require(rows.column_names[:p] == columns, "the manifest's columns in the rows")
    limits.check_shape(n, p)
    spellings = np.array(list_of(manifest["spellings"], str, p), dtype=object)
    types = np.array([_SPELLINGS[name] for name in spellings])
    numeric = np.array(list_of(manifest["numeric"], bool, p))
    require(numeric[spellings != "text"].all(), "text in the columns that are not numeric")
    cells = _cells(manifest, rows, arrays, spellings)
    require(manifest["line_unit"] in ("line", "row", "column", "sample"), "a known unit of lines")
    grid = grids.Grid(
        _texts(rows, spellings),
        types,
        array_of(arrays["lines"], "i", n),
        np.broadcast_to(p, n),
        cells.values if types.any() else None,
        manifest["line_unit"],
    )
    dialect, titles = _dialect(manifest["dialect"]), list_of(manifest["titles"], str, p)
    region = Region(np.arange(n), np.arange(p), titles, dialect.header_line, [])
    name, notes = one(manifest["name"], str), notes_from_json(manifest["notes"])
    table = Table(name, dialect, columns, numeric, notes, grid, region, cells)
    table.source = _source(manifest, arrays, table)
    suggested = one(manifest["suggested"], dict)
    table.features = list_of(suggested["features"], str)
    table.label, table.names, table.actions = roles = [suggested[role] for role in _ROLES]
    table.left_out = one(suggested["left_out"], dict)
    list_of([*table.left_out.values()], str)
    require({*table.features, *table.left_out, *roles} <= {*columns, None}, "roles for its columns")
    return table


def _cells(manifest: Json, rows: pa.Table, arrays: Arrays, spellings: np.ndarray) -> cell.Cells:
    shape, is_text = (rows.num_rows, len(spellings)), spellings == "text"
    stored = array_of(arrays["kinds"], "u", *shape)
    codes = np.array([_KINDS[name] for name in list_of(manifest["kinds"], str)], dtype=np.uint8)
    require(stored.max() < len(codes), "known kinds of cell")
    kinds, values = np.asfortranarray(codes[stored]), np.full(shape, np.nan, order="F")
    for at in np.flatnonzero(~is_text).tolist():
        require(rows.field(at).type in (pa.float64(), pa.int64()), "numbers in a numeric column")
        values[:, at] = rows.column(at).to_numpy()
    if "numbers_in_text" in arrays:
        values[:, is_text] = array_of(arrays["numbers_in_text"], "f", shape[0], is_text.sum())
    require(not np.isinf(values).any(), "finite numbers")
    require(not (np.isnan(values) & (kinds >= cell.CODE))[:, ~is_text].any(), "its numbers")
    respelt, units = (
        array_of(arrays[name], np.dtype(kind).kind, *shape)
        if name in arrays
        else np.zeros(shape, kind, order="F")
        for name, kind in (("respelt", np.bool_), ("units", np.uint8))
    )
    return cell.Cells(kinds, values, respelt, units)


def _texts(rows: pa.Table, spellings: np.ndarray) -> pa.Array:
    """The text of the columns that have their own, column after column."""
    n, n_typed = rows.num_rows, int((spellings == "as typed").sum())
    require(rows.num_columns == len(spellings) + bool(n_typed), "no further columns")
    if n_typed:
        lists = rows.column(len(spellings)).combine_chunks()
        require(pa.types.is_list(lists.type) and not lists.null_count, "the numbers as typed")
        require((np.diff(lists.offsets.to_numpy()) == n_typed).all(), "every number as typed")
        by_column = np.arange(n * n_typed, dtype=np.int32).reshape(n, n_typed).ravel("F")
        typed = lists.flatten().take(by_column)
    pieces, starts = [pa.array([], grids.STRING)], iter(range(0, n * n_typed, n))
    for at, spelling in enumerate(spellings):
        if spelling == "text":
            pieces += rows.column(at).chunks
        elif spelling == "as typed":
            pieces.append(typed.slice(next(starts), n))
    require(
        all(it.type == grids.STRING and not it.null_count for it in pieces), "text in each cell"
    )
    texts = pa.concat_arrays(pieces)
    texts.validate(full=True)  # Parquet does not check that text is UTF-8.
    return texts


def _dialect(stored: Any) -> Dialect:
    fields = {key: one(one(stored, dict)[key], kind) for key, kind in _DIALECT.items()}
    for key, kind in _DIALECT_OR_NULL.items():
        fields[key] = None if stored[key] is None else one(stored[key], kind)
    fields |= {key: tuple(list_of(stored[key], str)) for key in _DIALECT_LISTS}
    if (long := stored["long"]) is not None:
        lists = {key: tuple(list_of(long[key], str)) for key in ("samples", "variables", "columns")}
        fields["long"] = LongColumns(value=one(long["value"], str), **lists)
    require(fields["layout"] in LAYOUTS, "a known layout")
    return Dialect(**fields)


def _source(manifest: Json, arrays: Arrays, table: Table) -> Source:
    declared, n, p = one(manifest["declared"], dict), len(table), len(table.columns)
    source = Source(table.grid, table.dialect, table.layout.titles)
    source.uses = {one(at, int): one(use, str) for at, use in list_of(declared["uses"], list)}
    source.one_unit = one(declared["one_unit"], bool)
    for name in ("features", "unwritten"):
        start, stop = list_of(declared[name], int, 2)
        require(0 <= start <= stop <= p, "declared columns within the table")
        setattr(source, name, range(start, stop))
    if declared["image_shape"] is not None:
        height, width = source.image_shape = tuple(list_of(declared["image_shape"], int, 2))
        require(min(height, width) > 0 and height * width <= p, "a column for each pixel")
    if table.metric == "precomputed":
        require(len(source.features) == n, "a column of distances for each row")
    if "sparse" in manifest:
        about, data = one(manifest["sparse"], dict), array_of(arrays["sparse.data"], "fiub", None)
        d, source.first_index = one(about["columns"], int), one(about["first_index"], int)
        limits.check_sparse_shape(n, d, len(data))
        source.sparse_names = None if about["names"] is None else list_of(about["names"], str, d)
        require(0 <= source.first_index < 2**31 and np.isfinite(data).all(), "finite entries")
        indices = array_of(arrays["sparse.indices"], "i", len(data))
        indptr = array_of(arrays["sparse.indptr"], "i", n + 1)
        require(indptr[-1] == len(data) and (np.diff(indptr) >= 0).all(), "rows of entries")
        source.sparse = sparse.csr_array((data, indices, indptr), shape=(n, d))
        source.sparse.check_format(full_check=True)
    return source
