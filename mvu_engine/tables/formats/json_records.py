"""JSON and JSON Lines: records, rows, or the other orientations that pandas writes."""

import json
import re
from dataclasses import replace
from typing import Any

import pyarrow as pa

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.formats.typed import from_arrow, to_arrow
from mvu_engine.tables.source import Source
from mvu_engine.wording import Doubt, Guess, distinct_names

_MAX_VALUES = 25_000_000
"""Each is a Python object while the file is parsed."""
_SPACE = re.compile(r"[\s,\x1e]*")
_NO_TABLE = "This JSON file holds no table. Save a list of records, or one record on each line."


def read(text: bytes, options: ReadOptions) -> Source | None:
    limits.check(text.count(b","), _MAX_VALUES, "values in JSON")
    limits.check(text.count(b"{") + text.count(b"["), 5 * limits.MAX_ROWS, "objects and lists")
    try:
        documents = _documents(text.decode())
    except (ValueError, RecursionError) as error:
        if not re.match(rb"[\s\[]*\{", text[:1000]):
            return None  # An array as NumPy prints it, or a title in brackets.
        where = f" on line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"This JSON file has a mistake{where}. Mend it, or save CSV.") from error
    with damaged("JSON file"):
        data: Any = documents[0] if len(documents) == 1 else documents
        notes: list[str] = []
        if is_nested := _is_object_of_objects(data):
            by_pandas = re.match(rb'\{"[^"]*":\{"', text) is not None
            columns = _columns_of_objects(data, by_pandas, options.layout, notes)
        else:
            columns = _columns(data)
        table = pa.table([to_arrow(values) for values in columns.values()], list(columns))
        source = from_arrow(table, "JSON")
    source.notes += notes
    if is_nested and options.layout == "columns":
        source.dialect = replace(source.dialect, layout="columns")
    if all(name.startswith("\0") for name in columns):
        source.titles = [""] * source.grid.width
    return source


def _documents(text: str) -> list[Any]:
    documents: list[Any] = []
    decoder, end = json.JSONDecoder(), 0
    while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
        document, end = decoder.raw_decode(text, start)
        documents.append(document)
        if len(documents) > limits.MAX_ROWS:
            break
    return documents


def _columns(data: Any) -> dict[str, list[Any]]:
    """By name. A name that starts with NUL stands for none."""
    if isinstance(data, dict):
        return _columns_of_object(data)
    if not isinstance(data, list) or not data:
        raise InputError(_NO_TABLE)
    limits.check_shape(len(data), 1)
    if all(isinstance(row, list) for row in data):
        titled = len(data) > 1 and all(isinstance(cell, str) for cell in data[0])
        return _columns_of_rows(data[titled:], data[0] if titled else None)
    if not any(isinstance(row, dict | list) for row in data):
        return {"\0": data}
    if not all(isinstance(row, dict) for row in data):
        raise InputError(_NO_TABLE)
    records = [_flattened(record) for record in data]
    names = dict.fromkeys(name for record in records for name in record)
    limits.check_shape(len(records), len(names))
    return {name: [record.get(name) for record in records] for name in names}


def _columns_of_rows(rows: list[list[Any]], titles: list[Any] | None) -> dict[str, list[Any]]:
    width = len(titles or rows[0])
    limits.check_shape(len(rows), width)
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(f"Row {number} has {len(row):,} values where {width:,} are expected.")
    names = distinct_names([*map(str, titles)]) if titles else [f"\0{at}" for at in range(width)]
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def _columns_of_object(data: dict[str, Any]) -> dict[str, list[Any]]:
    values = list(data.values())
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        index = {"": data["index"]} if "index" in data else {}
        return index | _columns_of_rows(data["data"], data["columns"])
    lists = {name: value for name, value in data.items() if isinstance(value, list) and value}
    largest = max(lists.values(), key=len, default=[])
    alike = {name: value for name, value in lists.items() if len(value) == len(largest)}
    if largest and isinstance(largest[0], dict):  # Records beside details of the export.
        return _columns(largest)
    if len(alike) == len(data) > len(largest) > 1 and all(map(_is_vector, values)):
        return {"name": list(data), "vector": values}
    if alike:
        return alike
    raise InputError(_NO_TABLE)


def _is_object_of_objects(data: Any) -> bool:
    return isinstance(data, dict) and {type(value) for value in data.values()} == {dict}


def _columns_of_objects(
    data: dict[str, dict[str, Any]], by_pandas: bool, layout: str, notes: list[str]
) -> dict[str, list[Any]]:
    """{column: {row: value}}, as pandas writes by default, or {row: {column: value}}."""
    inner = list(dict.fromkeys(key for value in data.values() for key in value))
    limits.check_shape(max(len(inner), len(data)), min(len(inner), len(data)))
    inner_numbered, outer_numbered = (all(map(str.isdecimal, keys)) for keys in (inner, data))
    # A column's values have one type, and a row's need not.
    types = [{_kind(cell) for cell in it.values()} - {type(None)} for it in data.values()]
    if max(map(len, types)) > 1 or len(set().union(*types)) > 1:
        by_column = sum(len(kinds) > 1 for kinds in types) <= len(types) / 2
    elif inner_numbered > outer_numbered or (len(inner) >= len(data) and not outer_numbered):
        by_column = True
    else:
        # So few inner keys are likelier to be the columns of a long table.
        too_few = len(inner) < 5 or (len(inner) < 10 and len(data) > len(inner) ** 2)
        by_column = inner_numbered == outer_numbered and (
            len(inner) >= len(data) or ((by_pandas or inner_numbered) and not too_few)
        )
        rows = inner if by_column else list(data)
        said = f"The keys {wording.names(rows, 3)} were taken as the samples."
        if layout == "auto" and (by_column or not too_few):
            kind = Guess if len(rows) >= max(len(inner), len(data)) and by_column else Doubt
            notes.append(kind(said, {"Take the other keys as samples": {"layout": "columns"}}))
    if by_column != (layout == "columns"):
        return {"": inner} | {name: [data[name].get(key) for key in inner] for name in data}
    return {"": list(data)} | _columns(list(data.values()))


def _kind(value: Any) -> type:
    return float if type(value) is int else type(value)


def _is_vector(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in record.items():
        nested = isinstance(value, dict)
        flat |= _flattened(value, f"{prefix}{name}.") if nested else {prefix + name: value}
    return flat


FORMAT = Format("JSON, JSON Lines", ("json", "jsonl"), rb'\s*(\[|\{\s*["}])', read, text=True)
