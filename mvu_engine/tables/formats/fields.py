"""Splitting the lines of delimited text into fields."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, dropwhile, islice

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.cells import OPENS_VECTOR
from mvu_engine.tables.grid import Record

QUOTES = ("auto", "fields", "text")
"""Whether a quotation mark may open a field of several lines, or is text unless it closes one."""
LONG_LINE = 1_000_000
NUMBER = re.compile(
    r"[-+−(]?[$€£]?"
    r"(\d+([.,'\u00a0\u202f]\d{2,3})*([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?[)%]?"
)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)', re.ASCII)
_COLUMN_GAP = re.compile(r"\s{2,}|\t", re.ASCII)
_SAMPLE, _FEWEST_ROWS = 300, 5
_AS_TEXT = {"Read such marks as text": {"quotes": "text"}}


@dataclass
class Marks:
    """The lines on which a quotation mark was read as text, and those on which it may be."""

    stray: list[int] = field(default_factory=list)
    suspect: list[int] = field(default_factory=list)

    def notes(self) -> list[str]:
        stray = wording.Doubt(
            f"A stray quotation mark was read as text: {wording.lines(self.stray)}.",
            {"Let it open a field": {"quotes": "fields"}},
        )
        suspect = wording.Doubt(
            "A quotation mark joins lines that look like rows into one field, from "
            f"{wording.lines(self.suspect)}.",
            _AS_TEXT,
        )
        return [note for note, lines in ((stray, self.stray), (suspect, self.suspect)) if lines]


def records(
    lines: Iterable[str], separator: str, quotes: str = "auto", marks: Marks | None = None
) -> Iterator[Record]:
    marks = marks or Marks()
    lines = iter(lines)
    if separator == " ":
        yield from _words(lines)
        return
    waiting = deque(islice(lines, _SAMPLE))
    usual = _UsualRow(list(waiting) if quotes == "auto" else [], separator)
    consumed: list[str] = []

    def remembered() -> Iterator[str]:
        while line := waiting.popleft() if waiting else next(lines, ""):
            if len(line) >= LONG_LINE:
                limits.check_shape(1, line.count(separator))
            consumed.append(line)
            yield line

    if quotes == "text":
        for number, line in enumerate(remembered(), 1):
            yield number, _split_alone(consumed.pop(), separator) if line.strip() else []
        return
    number = 1
    while True:  # The csv module's reader starts anew below each stray quotation mark.
        try:
            for fields in csv.reader(remembered(), delimiter=separator, skipinitialspace=True):
                hides_one = '"' in consumed[0] and consumed[0].count(separator) >= len(fields)
                is_odd = len(consumed) > 1 or (hides_one and len(fields) != usual.width)
                if is_odd and usual.fits(consumed):
                    break
                if len(consumed) > 1:
                    # Unlike the lenient reader, the strict one objects to a quote left open.
                    list(
                        csv.reader(
                            consumed, delimiter=separator, skipinitialspace=True, strict=True
                        )
                    )
                    if quotes == "auto" and _may_be_rows(consumed, len(fields), separator):
                        marks.suspect.append(number)
                yield number, fields
                number += len(consumed)
                consumed.clear()
            else:
                return
        except csv.Error:
            if len(consumed) < 2 or not usual.fits(consumed):
                raise _left_open(number) from None
        marks.stray.append(number)
        yield number, usual.split(consumed[0])
        waiting.extendleft(consumed[:0:-1])
        number += 1
        consumed.clear()


def _may_be_rows(lines: list[str], width: int, separator: str) -> bool:
    """Prose is full of commas and semicolons, but seldom has the same number on each line."""
    counts = [line.count(separator) for line in lines if line.strip()]
    return width > 1 and (set(counts) == {width - 1} or (separator == "\t" and min(counts) > 0))


def _left_open(line: int) -> InputError:
    said = (
        f"Line {line} opens a quotation mark that is not properly closed, or has a field of "
        f"over {csv.field_size_limit():,} characters. Mend the line, or set the separator."
    )
    return InputError(wording.Guess(said, _AS_TEXT))


def _split_alone(line: str, separator: str) -> list[str]:
    """Quotation marks enclose a field only if they stand at both its ends."""
    line, mark = line.rstrip("\r\n"), re.escape(separator)
    if '"' not in line:
        return line.split(separator)
    found = re.findall(rf' *"((?:[^"]|"")*+)" *{mark}|([^{mark}]*){mark}', line + separator)
    return [bare or quoted.replace('""', '"') for quoted, bare in found]


class _UsualRow:
    """How many fields a line has, and which are numbers, if most lines agree on that."""

    def __init__(self, sample: list[str], separator: str) -> None:
        self.sample, self.separator = sample, separator

    @cached_property
    def rows(self) -> list[list[str]]:
        n_lines = max(2 * _FEWEST_ROWS, 200_000 // max(map(len, self.sample), default=1))
        lines = [line for line in self.sample[:n_lines] if line.strip()]
        rows = [_split_alone(line, self.separator) for line in lines]
        width, count = (Counter(map(len, rows)).most_common(1) or [(0, 0)])[0]
        agreed = width > 1 and count >= max(_FEWEST_ROWS, len(rows) / 2)
        return [row for row in rows if len(row) == width] if agreed else []

    @cached_property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @cached_property
    def numeric(self) -> list[int]:
        return [
            at
            for at in range(min(self.width, 50))
            if sum(bool(NUMBER.fullmatch(row[at].strip())) for row in self.rows)
            > 0.6 * len(self.rows)
        ]

    def split(self, line: str) -> list[str]:
        """At every separator, if two stray marks would make one field of several."""
        fields = _split_alone(line, self.separator)
        return fields if len(fields) >= self.width else line.rstrip("\r\n").split(self.separator)

    def fits(self, lines: list[str]) -> bool:
        """Whether these lines are each a row, and so no single row with line breaks in a field."""
        opened = lines[0].rpartition('"')[2]
        if not self.width or re.match(OPENS_VECTOR, opened):
            return False
        rows = [self.split(line) for line in lines[:50] if line.strip()]
        if self.separator == "," and len(rows) <= 2 and (self.width == 2 or not self.numeric):
            return False  # Two lines of prose may well hold a comma each.
        return sum(map(self._is_row, rows)) > 0.75 * len(rows)

    def _is_row(self, fields: list[str]) -> bool:
        if len(fields) != self.width:
            return False
        cells = [fields[at].strip() for at in self.numeric]
        words = [cell for cell in cells if not NUMBER.fullmatch(cell)]
        are_gaps = all(len(word) < 5 and '"' not in word for word in words)
        return are_gaps and (len(words) < len(cells) or not cells)


def _words(lines: Iterator[str]) -> Iterator[Record]:
    sample = list(islice(lines, 300))
    aligned = _is_aligned([line[:10_000] for line in sample])
    for number, line in enumerate(chain(sample, lines), 1):
        limits.check_shape(1, len(line) >= LONG_LINE and len(line.split(None, limits.MAX_COLUMNS)))
        if aligned:
            yield number, _COLUMN_GAP.split(line.strip())
        else:
            words = _WORD.findall(line)
            yield number, [bare or quoted.replace('""', '"') for quoted, bare in words]


def _is_aligned(sample: list[str]) -> bool:
    """Whether tabs or runs of spaces part the columns, and single spaces belong to the text."""
    if any('"' in line for line in sample):
        return False
    rows = [_COLUMN_GAP.split(line.strip()) for line in sample if line.strip()]
    rows = list(dropwhile(lambda row: len(row) == 1, rows))
    phrases = [cell.split() for row in rows for cell in row if " " in cell]
    run_together = any(all(map(NUMBER.fullmatch, words[-2:])) for words in phrases)
    regular = len({len(row) for row in rows}) == 1 and len(rows) > len(sample) / 3
    return regular and bool(phrases) and not run_together
