"""Where in a grid the table lies: what is title, header, data and footer."""

import re
from dataclasses import dataclass

import numpy as np

from mvu_engine.tables import wording
from mvu_engine.tables.cells import BLANK, CODE, TEXT, Cells
from mvu_engine.tables.grid import Grid
from mvu_engine.tables.header import find_header

_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|suma|gesamt|mean|average|итого|合計|合计)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """The grid's rows and columns that hold data, and the columns' titles as written."""

    rows: np.ndarray
    columns: np.ndarray
    titles: list[str]
    header_line: int | None
    notes: list[str]


def find_layout(
    grid: Grid, cells: Cells, header_line: int | str | None, separator: str | None
) -> Layout:
    filled = cells.kinds != BLANK
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise ValueError("The file is empty.")
    notes: list[str] = []
    header, start = find_header(grid, cells, used, header_line, separator, notes)
    rows = used[used >= start]
    rows = _without_remarks(grid, cells, rows, header, notes)
    rows = _without_totals(grid, cells, rows, notes)
    if not len(rows):
        raise ValueError("The file has no rows of data below its header.")
    skipped = used[(used < start) & (used != header)]
    if len(skipped):
        notes.append(
            f"Skipped above the data: {wording.lines(grid.lines[skipped])}, "
            f"starting with {_opening(grid, skipped[0])}."
        )
    if n_blank := int(np.sum(~filled[rows[0] : rows[-1]].any(axis=1))):
        notes.append(f"Skipped {wording.count(n_blank, 'empty row')}.")
    has_values = filled[rows].any(axis=0)
    titles = [""] * grid.width if header is None else _titles(grid, cells, header, rows, separator)
    if header is not None and titles[0] == "" != grid.cell(header, 0):
        notes.append("The header is one title short, so the first column was read as row names.")
    _check_lengths(grid, cells, rows, header, titles, separator, notes)
    columns = np.flatnonzero(has_values | np.array([bool(title) for title in titles]))
    line = None if header is None else int(grid.lines[header])
    return Layout(rows, columns, [titles[column] for column in columns], line, notes)


def _opening(grid: Grid, row: int) -> str:
    return wording.quote(" ".join(filter(None, grid.row(row))))


def _usual_length(grid: Grid, rows: np.ndarray) -> int:
    return int(np.bincount(grid.n_fields[rows]).argmax())


def _without_remarks(
    grid: Grid, cells: Cells, rows: np.ndarray, header: int | None, notes: list[str]
) -> np.ndarray:
    """Drop comments, footnotes and repeats of the header, as in files joined end to end."""
    if not len(rows):
        return rows
    kinds = cells.kinds[rows]
    has_number = (kinds >= CODE).any(axis=1)
    if not has_number.any():
        return rows
    odd_length = grid.n_fields[rows] != _usual_length(grid, rows[has_number])
    starts_with_text = kinds[:, 0] == TEXT
    # Text in the first cell alone could be a name whose values are all missing.
    names_first = np.mean(starts_with_text[has_number]) > 0.5
    last = np.flatnonzero(has_number & ~odd_length)[-1]
    set_apart = np.maximum.accumulate(np.r_[False, np.diff(grid.lines[rows[last:]]) > 1])
    lone = starts_with_text & ((kinds != BLANK).sum(axis=1) == 1) & (grid.width > 1)
    remark = np.zeros(len(rows), dtype=bool)
    remark[last:] = lone[last:] & (set_apart | odd_length[last:] | ~names_first)
    titles = None if header is None else grid.row(header)
    for at in np.flatnonzero(starts_with_text & (~has_number | odd_length)):
        comment = grid.cell(rows[at], 0).startswith(("#", "```")) and (odd_length[at] or lone[at])
        remark[at] |= comment or grid.row(rows[at]) == titles
    if remark.any():
        notes.append(
            f"Skipped as remarks or repeated headers: {wording.lines(grid.lines[rows[remark]])}, "
            f"starting with {_opening(grid, rows[remark][0])}."
        )
    return rows[~remark]


def _without_totals(grid: Grid, cells: Cells, rows: np.ndarray, notes: list[str]) -> np.ndarray:
    """Drop last rows that are called a total or a mean, if the arithmetic bears that out."""
    n_data = len(rows)
    while n_data > max(2, len(rows) - 3) and _is_called_summary(grid, cells, rows[n_data - 1]):
        n_data -= 1
    keep = np.ones(len(rows), dtype=bool)
    for at in range(n_data, len(rows)):
        above = cells.values[rows[:n_data]]
        sums, counts = np.nansum(above, axis=0), np.isfinite(above).sum(axis=0)
        stated = cells.values[rows[at]]
        agrees = np.isclose(stated, sums, rtol=5e-3, atol=0)
        agrees |= np.isclose(stated * counts, sums, rtol=5e-3, atol=0)
        keep[at] = agrees[counts > 0].sum() <= 0.5 * np.isfinite(stated).sum()
        place = f"Line {grid.lines[rows[at]]}, {_opening(grid, rows[at])},"
        notes.append(
            f"{place} was kept as data. If it sums up the rows above, delete it."
            if keep[at]
            else f"{place} sums up the rows above and was skipped."
        )
    return rows[keep]


def _is_called_summary(grid: Grid, cells: Cells, row: int) -> bool:
    first = int(np.argmax(cells.kinds[row] != BLANK))
    word = grid.cell(row, first)
    return bool(_SUMMARY.match(word)) and word not in grid.column(np.arange(row), first).to_pylist()


def _titles(
    grid: Grid, cells: Cells, header: int, rows: np.ndarray, separator: str | None
) -> list[str]:
    titles = grid.row(header)
    length = _usual_length(grid, rows)
    if titles[0] == "#" and grid.n_fields[header] == length + 1:  # NumPy's "# x y z"
        return [*titles[1:], ""]
    if not titles[0].startswith("# of"):
        titles[0] = titles[0].removeprefix("# ")
    # R's write.table gives its row names no title, not even an empty one.
    one_short = grid.n_fields[header] + 1 == length == grid.n_fields[rows].min()
    if not one_short or np.all(cells.kinds[rows, length - 1] == BLANK):
        return titles
    # Between commas, an extra number may be half of a decimal, unless it counts the rows.
    counts = np.sum(np.diff(cells.values[rows, 0]) == 1) > len(rows) / 2
    named = separator != "," or counts or np.all(cells.kinds[rows, 0] == TEXT)
    distinct = len(grid.column(rows, 0).unique()) == len(rows)
    return ["", *titles[:-1]] if named and distinct else titles


def _check_lengths(
    grid: Grid,
    cells: Cells,
    rows: np.ndarray,
    header: int | None,
    titles: list[str],
    separator: str | None,
    notes: list[str],
) -> None:
    """A row of the wrong length may have its values under the wrong titles."""
    length = _usual_length(grid, rows)
    if header is not None and separator != " ":
        named = max((place + 1 for place, title in enumerate(titles) if title), default=0)
        length = max(named, int(grid.n_fields[header]))
    elif header is not None:
        length = max(place + 1 for place, title in enumerate(titles) if title or not place)
    short = rows[grid.n_fields[rows] < length]
    wrong = rows[(cells.kinds[rows, length:] != BLANK).any(axis=1)]
    if separator == " ":
        wrong = np.union1d(wrong, short)
    if len(wrong) and np.mean((cells.kinds[rows] >= CODE).any(axis=1)) < 0.2:
        raise ValueError(
            "The file has text but no column of numbers, so there is nothing to embed."
        )
    if len(wrong):
        remedy = (
            "Put quotes round text with spaces and write NA for a missing value"
            if separator == " "
            else "Put quotes round values that contain the separator, such as decimal commas"
        )
        raise ValueError(
            f"Line {grid.lines[wrong[0]]} has {wording.count(grid.n_fields[wrong[0]], 'field')} "
            f"where {length:,} are expected: {_opening(grid, wrong[0])}. {remedy}, "
            "or set the separator or the header line."
        )
    if len(short):
        notes.append(
            f"Fewer than {length:,} fields on {wording.lines(grid.lines[short])}: "
            "the last columns were read as missing there."
        )
