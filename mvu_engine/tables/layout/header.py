"""Which row, if any, names the columns."""

import re
from dataclasses import dataclass

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import titles
from mvu_engine.tables.cells import (
    BLANK,
    CODE,
    GAP,
    OPENS_VECTOR,
    TEXT,
    TRUTH,
    VECTOR,
    WHOLE,
    Cells,
    matches,
)
from mvu_engine.tables.grid import Grid

_SAMPLE, _TOP = 400, 30
_BOUND = r"^[<>≤≥~≈]=? ?[-+]?[0-9.,]+$"
_TITLE_WORD = re.compile(
    r"(\w+[ _.])?(name|id|symbol|code)|(gene|probe|sample|subject|country|region|state|city|"
    r"product|item|label|class|category|species|date|year|wavelength|variable)s?",
    re.IGNORECASE,
)
_NO_HEADER = {"Read it as data": {"header_line": None}}


@dataclass
class _Top:
    """The first rows that are not blank. Other functions count rows by their place in `rows`."""

    grid: Grid
    rows: np.ndarray
    kinds: np.ndarray
    separator: str | None

    def __post_init__(self) -> None:
        # "<0.5" is a measurement below a limit, and no sign of a header.
        row, column = np.nonzero(self.kinds[:_TOP] == TEXT)
        bound = matches(self.grid.take(self.rows[row], column), _BOUND)
        self.kinds[row, column] = np.where(bound, GAP, TEXT)
        self.numeric, self.usual_fill = _body(self.kinds)
        self.n_numbers = (self.kinds[:, self.numeric] >= CODE).sum(axis=1)
        self.n_texts = (self.kinds[:, self.numeric] == TEXT).sum(axis=1)
        self.fill = (self.kinds != BLANK).sum(axis=1)
        self.n_fields, self.lines = self.grid.n_fields[self.rows], self.grid.lines[self.rows]
        openings = self.grid.column(self.rows, 0).to_pylist()
        self.comment = np.array([_is_comment(first, self.separator) for first in openings])


def find_header(
    grid: Grid,
    cells: Cells,
    used: np.ndarray,
    header_line: int | str | None,
    separator: str | None,
    notes: list[str],
) -> tuple[int | None, int]:
    """The header's row in the grid, and the row at which the data starts.

    `used` lists the rows that are not blank.
    """
    if header_line not in ("auto", None):
        return (row := _stated_header(grid, used, header_line)), row + 1
    rows = used[:_SAMPLE]
    top = _Top(grid, rows, cells.kinds[rows], separator)
    if not top.numeric.any():
        titled = header_line is not None and not _is_like_the_rest(grid, rows)
        return (int(rows[0]), int(rows[0]) + 1) if titled else (None, int(rows[0]))
    start, first = _data_start(top, after_details=header_line is not None)
    if header_line is None:
        return None, int(rows[start])
    candidates = _worded_rows(top, first)
    n_axes = _count_axes(cells, rows[first:], top.numeric)
    if n_axes > 1 and not candidates:
        said = f"Taken as axes, such as wavelengths: {grid.where(rows[first : first + n_axes])}."
        last = {"Use the last": {"header_line": int(top.lines[first + n_axes - 1])}}
        switches = last | {"Read them as data": {"header_line": None}}
        notes.append(wording.Doubt(f"{said} The first names the columns.", switches))
        return int(rows[first]), int(rows[first + n_axes])
    for at in () if candidates else dict.fromkeys((start, first)):
        if _is_titled(grid, cells, rows[at:]) or _numbers_are_titles(cells, rows[at:], top.numeric):
            said = f"{grid.where(rows[at]).capitalize()} was taken as the header"
            notes.append(wording.Doubt(f"{said} although it holds numbers.", _NO_HEADER))
            return int(rows[at]), int(rows[at]) + 1
    if (header := _best_header(top, candidates or _short_header(top, start), first)) is None:
        said = (
            f"No header was found, so {grid.where(rows[start])}, {grid.opening(rows[start])}, "
            "was read as data, and the columns are called column1, column2 and so on."
        )
        switch = {"Take it as the header": {"header_line": int(top.lines[start])}}
        notes.append(wording.Guess(said, switch if grid.unit == "line" else None))
        return None, int(rows[start])
    below = next((at for at in range(header + 1, first) if not _is_subtitle(top, at)), first)
    if n_axes and below == first and grid.unit == "line":
        below += n_axes
        said = f"Taken as an axis, such as wavelengths: {grid.where(rows[first:below])}."
        notes.append(
            wording.Doubt(said, {"Read it as data": {"header_line": int(top.lines[header])}})
        )
    return int(rows[header]), int(rows[below])


def _count_axes(cells: Cells, rows: np.ndarray, numeric: np.ndarray) -> int:
    """How many rows at the top rise or fall throughout, if none below them does."""
    if numeric.sum() < 12 or len(rows) < 6:
        return 0
    values = cells.values[rows[:30]][:, numeric]
    # Other columns, such as a class, have no place on the axis.
    steps = np.diff(values[:, np.isfinite(values[0])], axis=1)
    ordered = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    count = int(np.argmin(ordered))
    mostly = np.maximum((steps >= 0).sum(axis=1), (steps <= 0).sum(axis=1)) > 0.9 * steps.shape[1]
    is_apart = not ordered[count:].any() and np.mean(mostly[count:]) < 0.5
    return count if steps.shape[1] >= 11 and count <= 3 and is_apart else 0


def _stated_header(grid: Grid, used: np.ndarray, line: int | str | None) -> int:
    if not len(found := used[grid.lines[used] == line]):
        raise InputError(
            f"Line {line} is empty or absent, so it cannot be the header. "
            f"The text runs from line {grid.lines[used[0]]} to {grid.lines[used[-1]]}."
        )
    return int(found[0])


def _is_like_the_rest(grid: Grid, rows: np.ndarray) -> bool:
    """In a table of text alone, whether the first row holds a vector, or values that recur."""
    opening = grid.take(rows[0], np.arange(grid.width))
    if matches(opening, f"{VECTOR}|{OPENS_VECTOR}").any():
        return True
    first, *others = map(grid.row, rows[:100])
    recurs = [any(row[at] == text for row in others) for at, text in enumerate(first[:50])]
    return bool(np.mean(recurs) > 0.5) and first not in others


def _data_start(top: _Top, after_details: bool) -> tuple[int, int]:
    """The first row of data, and the first that is full. Those between them have gaps."""
    full = (top.n_numbers > top.n_texts) & (top.fill >= top.usual_fill) & ~top.comment
    if after_details:
        full[: _end_of_details(top)] = False
    start = first = int(np.argmax(full))
    kinds = top.kinds[:, top.numeric]
    like_data = ((kinds >= CODE) | (kinds == GAP)).any(axis=1) & (top.n_numbers >= top.n_texts)
    like_data &= (top.n_fields == top.n_fields[first]) & ~top.comment
    while start and like_data[start - 1]:
        start -= 1
    return start, first


def _worded_rows(top: _Top, first: int) -> list[int]:
    """Rows with text where the data has numbers. A lone word is the title of the file."""
    length = top.n_fields[first]
    worded = (top.n_texts > 0) & (top.n_texts >= top.n_numbers)
    worded &= (top.n_fields > 1) | (length == 1)
    # R's write.table gives its row names no title, so the last column has none above it.
    if first and length > 2 and top.kinds[first, 0] == TEXT:
        all_words = np.all(top.kinds[first - 1, : length - 1] == TEXT)
        is_adjacent = top.lines[first] - top.lines[first - 1] == 1
        worded[first - 1] |= all_words and is_adjacent and top.n_fields[first - 1] == length - 1
    # Above an index, pandas leaves the corner empty.
    cornered = (top.kinds[:, 0] == BLANK) & (top.fill == length - 1)
    return np.flatnonzero((worded & (cornered | (top.fill > top.usual_fill / 2)))[:first]).tolist()


def _short_header(top: _Top, start: int) -> list[int]:
    """Too few titles for the rows are a sign of unquoted decimal commas, to be refused later."""
    above = start - 1
    if top.separator != "," or not start or top.lines[start] - top.lines[above] > 1:
        return []
    worded = top.n_texts[above] >= max(top.n_numbers[above], 1)
    return [above] if worded and top.fill[above] > 1 and not top.comment[above] else []


def _best_header(top: _Top, candidates: list[int], first: int) -> int | None:
    """Group names repeat or leave gaps, and titles and details of an export stand higher up."""
    length = top.n_fields[first]
    if top.separator == " ":  # A sentence splits into words too, but seldom into the right number.
        candidates = [at for at in candidates if 0 <= length + top.comment[at] - top.fill[at] <= 1]
        gaps = np.diff(top.lines) > 1
        candidates = [at for at in candidates if top.fill[at] >= length or not gaps[at]]

    def merit(at: int) -> tuple[int, ...]:
        names = [name for name in top.grid.row(top.rows[at]) if name and name != "#"]
        n_named = len(set(names)) + (len(names) == top.n_fields[at] == length - 1)  # R's row names
        return len(names) <= length, not top.n_numbers[at], not titles.are_units(names), n_named, at

    return max(candidates, key=merit, default=None)


def _is_comment(first: str, separator: str | None) -> bool:
    return first in ("#", "%") if separator == " " else first.startswith("# ")


def _end_of_details(top: _Top) -> int:
    """Details such as "Rows,150" can pass for data, until a blank line and a header follow."""
    worded = (top.n_texts == top.numeric.sum()) & (top.fill >= top.usual_fill)
    after_gap = np.r_[False, np.diff(top.lines) > 1]
    for at in np.flatnonzero((worded & after_gap)[: min(_TOP, len(top.rows) // 2)]):
        if top.grid.row(top.rows[at]) not in map(top.grid.row, top.rows[:at]):
            return int(at) if worded.sum() <= worded[: at + 2].sum() else 0
    return 0


def _body(kinds: np.ndarray) -> tuple[np.ndarray, float]:
    """Which columns hold numbers and how many cells a row fills, judged well below the top."""
    with_numbers = kinds[(kinds >= CODE).any(axis=1)]
    if not len(with_numbers):
        return np.zeros(kinds.shape[1], dtype=bool), 0.0
    body = with_numbers[len(with_numbers) // 3 :]
    numeric = (body >= CODE).sum(axis=0) > (body == TEXT).sum(axis=0)
    return numeric, float(np.quantile((body != BLANK).sum(axis=1), 0.5, method="lower"))


def _is_subtitle(top: _Top, at: int) -> bool:
    """Units or a rule below the header, as opposed to a first row with its values missing."""
    dashes = all(set(cell) <= set("-:") for cell in top.grid.row(top.rows[at]))
    return not top.n_numbers[at] and bool(top.n_texts[at] or (dashes and GAP in top.kinds[at]))


def _is_titled(grid: Grid, cells: Cells, rows: np.ndarray) -> bool:
    """Whether a row of numbers opens with such as "Country", unlike the rows below it."""
    if len(rows) < 3:
        return False
    for column in np.flatnonzero(cells.kinds[rows[0]] == TEXT)[:3]:
        first, *below = map(_TITLE_WORD.fullmatch, grid.column(rows, column).to_pylist())
        if first and not any(below):
            return True
    return False


def _numbers_are_titles(cells: Cells, rows: np.ndarray, numeric: np.ndarray) -> bool:
    """Whether the first row is such as years, wavelengths or pandas' 0, 1, 2, ..."""
    if len(rows) < 3:
        return False
    kinds, values = cells.kinds[rows][:, numeric], cells.values[rows][:, numeric]
    given = np.isfinite(values[0])
    # The title of an ID column, or the gap that pandas leaves above its index.
    corner = cells.kinds[rows[0], 0] == BLANK and np.all(cells.kinds[rows[1:], 0] != BLANK)
    corner |= kinds[0, 0] == TEXT and not np.any(kinds[1:, 0] == TEXT)
    kinds, values = kinds[:, given], values[:, given]
    if values.shape[1] < 2 or TRUTH in kinds[0]:
        return False
    steps = np.diff(values, axis=1)
    ordered = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    even = ordered & np.isclose(steps, steps[:, :1]).all(axis=1)
    low, high = np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])
    outside = (values[0] < 2 * low - high) | (values[0] > 2 * high - low)
    far = len(rows) > 5 and outside.mean() > 0.5
    counted = np.all(kinds[0] == WHOLE) and np.mean(kinds[1:] > WHOLE) > 0.5
    years = ordered & ((values >= 1800) & (values <= 2100) & (kinds == WHOLE)).all(axis=1)
    if years[0] and not years[1:].any() and (far or values.shape[1] > 2):
        return True
    if values.shape[1] == 2:
        return bool(list(values[0]) == [0, 1] and (counted or far or corner))
    if even[0] and not even[1:].any():
        return bool(corner or far or counted or values.shape[1] >= 5)
    if ordered[0] and not ordered[1:].any():
        return bool(far or values.shape[1] >= (5 if corner else 10))
    return bool(corner and far)
