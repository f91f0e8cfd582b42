"""Weka's ARFF files. SciPy's reader takes neither text attributes nor sparse rows."""

import io
import re
from collections.abc import Iterator

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import Format, ReadOptions
from mvu_engine.tables.grid import from_records
from mvu_engine.tables.source import Dialect, Source

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"{_QUOTED}|%.*|[^\s,{{}}]+")
_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")

Lines = Iterator[tuple[int, str]]


def read(text: bytes, options: ReadOptions) -> Source:
    stripped = map(str.strip, io.TextIOWrapper(io.BytesIO(text), encoding="utf-8"))
    lines = ((number, line) for number, line in enumerate(stripped, 1) if line[:1] not in "%")
    titles, types = _attributes(lines)
    limits.check_shape(text.count(b"\n") - len(titles) - 1000, len(titles))
    # What a sparse row leaves out is 0, or the first of the attribute's classes.
    zeros = [(_values(kind) or [""])[0] if kind.startswith("{") else "0" for kind in types]
    grid = from_records((number, _fields(number, line, zeros)) for number, line in lines)
    uses = {at: "classes" for at, kind in enumerate(types) if kind.startswith("{")}
    uses |= {at: "dates" for at, kind in enumerate(types) if kind.lower().startswith("date")}
    return Source(grid, Dialect("ARFF"), titles, uses=uses)


def _attributes(lines: Lines) -> tuple[list[str], list[str]]:
    titles: list[str] = []
    types: list[str] = []
    for _, line in lines:
        if line.lower().startswith("@data") and titles:
            return titles, types
        if found := _ATTRIBUTE.match(line):
            if found[2].lower().startswith("relational"):
                raise InputError("ARFF files with relational attributes are not read. Save CSV.")
            titles.append(_unquoted(found[1]))
            types.append(found[2])
            limits.check_shape(1, len(titles))
    raise InputError("This ARFF file lacks its @attribute lines or its @data line.")


def _fields(number: int, line: str, zeros: list[str]) -> list[str]:
    values = _values(_WEIGHT.sub("", line))
    if line.startswith("{"):
        pairs, values = zip(values[::2], values[1::2], strict=False), zeros.copy()
        for index, value in pairs:
            if not (index.isdecimal() and len(index) < 9 and int(index) < len(zeros)):
                raise InputError(f"Line {number} has {wording.quote(index)} in place of an index.")
            values[int(index)] = value
    if len(values) != len(zeros):
        raise InputError(
            f"Line {number} has {wording.count(len(values), 'value')} for "
            f"{wording.count(len(zeros), 'attribute')}. Write ? for a missing value, and put "
            "quotes round text with spaces."
        )
    return values


def _values(line: str) -> list[str]:
    return [_unquoted(value) for value in _VALUE.findall(line) if value[0] != "%"]


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value[0] in "'\"" else value


FORMAT = Format("ARFF", ("arff",), rb"(?i)(\s*+%[^\r\n]*+)*+\s*@relation\b", read, text=True)
