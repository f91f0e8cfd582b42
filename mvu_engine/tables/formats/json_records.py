"""JSON and JSON Lines: records, rows, or the other orientations that pandas writes."""

import json
import re
from typing import Any

import pyarrow as pa

from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.formats.typed import from_arrow, to_arrow
from mvu_engine.tables.source import Source
from mvu_engine.wording import distinct_names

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
        columns = _columns(documents[0] if len(documents) == 1 else documents)
        table = pa.table([to_arrow(values) for values in columns.values()], list(columns))
        source = from_arrow(table, "JSON")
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
    if not values or not all(isinstance(value, dict) for value in values):
        raise InputError(_NO_TABLE)
    inner = list(dict.fromkeys(key for value in values for key in value))
    limits.check_shape(max(len(inner), len(data)), min(len(inner), len(data)))
    # The keys that number the rows, or else the more numerous, are the samples.
    numbered = [all(key.isdecimal() for key in keys) for keys in (inner, data)]
    if numbered[0] > numbered[1] or (numbered[0] == numbered[1] and len(inner) >= len(data)):
        return {"": inner} | {name: [data[name].get(key) for key in inner] for name in data}
    return {"": list(data)} | _columns(values)


def _is_vector(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _flattened(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in record.items():
        nested = isinstance(value, dict)
        flat |= _flattened(value, f"{prefix}{name}.") if nested else {prefix + name: value}
    return flat


FORMAT = Format("JSON, JSON Lines", ("json", "jsonl"), rb'\s*(\[|\{\s*["}])', read, text=True)
