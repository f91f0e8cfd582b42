"""Delimited text: finding the separator, and splitting lines into fields."""

import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.cells import OPENS_VECTOR
from mvu_engine.tables.formats.base import Format, ReadOptions
from mvu_engine.tables.formats.fields import LONG_LINE, NUMBER, Marks, records
from mvu_engine.tables.grid import STRING, Grid, from_records, from_texts
from mvu_engine.tables.source import SEPARATORS, Dialect, Source

_DECLARATION = re.compile(rb'"?sep=([^\r\n])"?[ \t]*(?=[\r\n])', re.IGNORECASE)
_BRACKETED = rb" *[\[(]+(?=[^ ]* )[-+.,\deE ]+[\])]+[,;]?"
_SPACED_THOUSANDS = re.compile(r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?")


def read(text: bytes, options: ReadOptions) -> Source:
    text, separator = _with_separator(_unwrapped(text), options.separator)
    n_lines = _count_lines(text)
    width = _regular_width(text, separator)
    # Most files past a limit can be refused without splitting them.
    limits.check_shape(n_lines if width else max(n_lines, text.count(b"\r")) // 10, width)
    quick = width and (options.quotes != "text" or b'"' not in text)
    grid = _split_by_arrow(text, separator, n_lines, width) if quick else None
    marks = Marks()
    grid = grid or from_records(records(_lines(text), separator, options.quotes, marks))
    return Source(grid, Dialect("text", separator), notes=marks.notes())


FORMAT = Format("CSV, TSV or text", ("csv", "tsv", "txt"), b"", read, text=True, order=9)


def _count_lines(text: bytes) -> int:
    """Several times faster than `bytes.count`, in blocks that stay in the processor's cache."""
    blocks = np.array_split(np.frombuffer(text, np.uint8), 1 + len(text) // 2**18)
    ends = sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)
    return ends + (not text.endswith(b"\n"))


def _with_separator(text: bytes, separator: str | None) -> tuple[bytes, str]:
    """The text without Excel's "sep=" line, and the separator as given, declared or detected."""
    if separator is not None:
        separator = SEPARATORS.get(separator, separator).replace("\\t", "\t")
        if len(separator) != 1 or separator in '"\r\n':
            raise InputError(
                f"The separator must be one character or one of {', '.join(SEPARATORS)}, "
                f"not {wording.quote(separator)}."
            )
    if declared := _DECLARATION.match(text):
        text, separator = text[declared.end() :], separator or declared[1].decode()
    return text, separator or _detect(text)


def _sample(text: bytes) -> list[str]:
    sample: list[str] = []
    size, lines = 0, _lines(text)
    while len(sample) < 300 and (size < 200_000 or len(sample) < 8):
        if not (line := lines.readline(LONG_LINE)):
            break
        sample.append(line)
        size += len(line)
        if len(line) == LONG_LINE:
            break
    return sample


def _regular_width(text: bytes, separator: str) -> int:
    """How many fields a line has, if the first lines all have as many. Otherwise 0."""
    sample = _sample(text)
    try:
        lengths = [len(fields) for _, fields in records(sample, separator)]
    except InputError:
        return 0
    return lengths[0] if len(lengths) == len(sample) and len(set(lengths)) == 1 else 0


def _split_by_arrow(text: bytes, separator: str, n_lines: int, width: int) -> Grid | None:
    """Arrow is many times faster than the csv module, but takes only a row to a line."""
    if width < 2 or separator == " " or not separator.isascii():
        return None
    names = [str(at) for at in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, block_size=max(2**20, 2000 * width)),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, STRING)),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != n_lines:
        return None
    cells = pa.concat_arrays([chunk for column in table.columns for chunk in column.chunks])
    del table
    unspaced = b" " not in text and (separator == "\t" or b"\t" not in text) and text.isascii()
    if not unspaced and _may_be_padded(cells):
        # Arrow does not see a quotation mark that follows a space.
        if f'{separator} "'.encode() in text or b'\n "' in text or text.startswith(b' "'):
            return None
        cells = pc.utf8_trim_whitespace(cells)
    return replace(from_texts(cells, width), unit="line")


def _may_be_padded(cells: pa.Array) -> bool:
    """Whether a cell starts or ends in anything but visible ASCII. Far quicker than trimming."""
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)
    letters = np.frombuffer(cells.buffers()[2], np.int8, offsets[-1])
    odd = np.flatnonzero(letters <= ord(" "))
    following = np.searchsorted(offsets, odd, side="right")
    return bool(np.any((offsets[following - 1] == odd) | (offsets[following] == odd + 1)))


def _unwrapped(text: bytes) -> bytes:
    """Without what ends every line but is no field: a printed array's brackets, or ";;;"."""
    head = text[:200_000].splitlines()
    lines = [line.rstrip() for line in head[: -1 if len(text) > 200_000 else None] if line.strip()]
    if len(lines) < 2:
        return text
    if all(re.fullmatch(_BRACKETED, line) for line in lines):
        return re.sub(rb"[\[(]|[\])]+[,;]?", b"", text)
    if all(line.endswith(b";") and b";" not in line.rstrip(b";") for line in lines) and any(
        re.search(rb",.*,|\.\d.*[,\s]|[,\s].*\.\d", line) for line in lines
    ):
        return re.sub(rb";+[ \t]*(?=[\r\n]|$)", b"", text)
    return text


def _lines(text: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")


def _detect(text: bytes) -> str:
    sample = _sample(text)
    filled = [line.strip() for line in sample if line.strip()]
    # One name over "1,5", "2,25", ... is a single column with decimal commas.
    named = len(filled) > 1 and re.fullmatch(r'[^,;\t|"]*[^\W\d][^,;\t|"]*', filled[0])
    if named and all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in filled[1:]):
        return ";"
    if around_vectors := [mark for mark in ",\t;|" if _parts_vectors(sample, mark)]:
        return around_vectors[0]
    whole = "".join(sample)
    present = [mark for mark in SEPARATORS.values() if mark in whole.replace("\t", "\t ")] or [","]
    scores = {mark: _fit(sample, mark) for mark in present}
    best = max(scores, key=scores.__getitem__)
    if best == "\t":
        # People press Tab until the columns line up, so a run of tabs may be one separator.
        rows = [line.rstrip().split("\t") for line in sample if "\t" in line.strip()]
        n_filled = {sum(map(bool, row)) for row in rows}
        if len(n_filled) == 1 < len({len(row) for row in rows}) and all(row[0] for row in rows):
            return " "
    return best if scores[best] > 0.3 else ","


def _parts_vectors(sample: list[str], separator: str) -> bool:
    """Whether the rows come out equally long, with a whole vector in a cell."""
    rows = _rows(sample, separator, limit=10)
    if len(rows) < 2 or len({*map(len, rows[:-1] or rows)}) > 1:
        return False
    bracketed = (re.match(OPENS_VECTOR, cell) and cell[-1] in "])}" for cell in rows[1][:50])
    bare = (re.fullmatch(r"([-+.\deE]++ +){7,}[-+.\deE]+", cell) for cell in rows[1][1:50])
    return any(bracketed) or any(bare)


def _rows(sample: list[str], separator: str, limit: int | None = None) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(InputError):  # The sample may end inside a quoted field.
        for _, fields in islice(records(sample, separator), limit):
            if any(field.strip() for field in fields) and not fields[0].startswith("#"):
                rows.append(fields)
    return rows


def _fit(sample: list[str], separator: str) -> float:
    """High if the rows come out equally long, with many numbers and no other separator in them."""
    rows = _rows(sample, separator)
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if not lengths:
        return 0.0
    width, n_regular = max(lengths.items(), key=lambda item: (item[1], item[0]))
    cells = [cell.strip() for row in rows if len(row) == width for cell in row[:20]]
    cells = [cell for cell in cells if cell]
    words = [
        cell
        for cell in cells
        if not NUMBER.fullmatch(cell)
        and (separator == "," or not _SPACED_THOUSANDS.fullmatch(cell))
    ]
    rivals = re.compile("[\t;|,]" if separator == " " else "[\t;]")
    n_unsplit = sum(rivals.search(word) is not None for word in words)
    score = n_regular / len(rows) + 1 - (len(words) + n_unsplit) / max(len(cells), 1)
    # Whitespace also splits "Sample 1" between tabs and "0 255 12" between commas.
    if separator == " " and any("\t" in line for line in sample):
        return score - 0.3
    return score - (separator == " " and len(rows[0]) < width - 1 and n_unsplit >= n_regular)
