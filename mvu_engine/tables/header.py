"""Which row, if any, names the columns."""

import re

import numpy as np

from mvu_engine.tables.cells import BLANK, CODE, GAP, TEXT, WHOLE, Cells
from mvu_engine.tables.grid import Grid

_SAMPLE = 400
_UNIT = re.compile(r"[(\[].*[)\]]|[-:]+|%|°.?|[kcmµμn]?[gmslLVA][23²³]?|\w+/\w+|years?|units?")


def find_header(
    grid: Grid, cells: Cells, used: np.ndarray, header_line: int | str | None, notes: list[str]
) -> tuple[int | None, int]:
    """The header's row in the grid, and the row from which the data starts.

    `used` lists the rows that are not blank.
    """
    if header_line not in ("auto", None):
        (found,) = np.nonzero(grid.lines[used] == header_line)
        if not len(found):
            raise ValueError(
                f"Line {header_line} is empty or absent, so it cannot be the header. "
                f"The text runs from line {grid.lines[used[0]]} to {grid.lines[used[-1]]}."
            )
        return int(used[found[0]]), int(used[found[0]]) + 1
    top = used[:_SAMPLE]
    kinds = cells.kinds[top]
    numeric, usual_fill = _body(kinds)
    if not numeric.any():
        return (None, int(top[0])) if header_line is None else (int(top[0]), int(top[0]) + 1)
    n_numbers = (kinds[:, numeric] >= CODE).sum(axis=1)
    n_texts = (kinds[:, numeric] == TEXT).sum(axis=1)
    wide = (kinds != BLANK).sum(axis=1) > usual_fill / 2
    comment = np.array([grid.cell(row, 0).startswith("# ") for row in top])
    first = int(np.argmax(wide & (n_numbers > n_texts) & ~comment))
    # A sparse row just above the first full one is data too, unless it is a remark.
    fits = (n_texts == 0) & (grid.n_fields[top] == grid.n_fields[top[first]]) & ~comment
    if header_line is None:
        return None, int(top[_run_start(fits & (n_numbers > 0), first)])

    # A title row has text where the data has numbers. A lone word is a title of the file.
    candidates = np.flatnonzero((wide & (n_texts > 0))[:first])
    spans = [at for at in candidates if _spans_table(grid, top[at], top[first], kinds[at])]
    if not spans and _numbers_are_titles(cells, top[first:], numeric):
        notes.append(
            f"Line {grid.lines[top[first]]} was taken as the header although it holds numbers. "
            "If it is data, set the header line to none."
        )
        return int(top[first]), int(top[first]) + 1
    if not spans and len(candidates) and candidates[-1] == first - 1 and not comment[first - 1]:
        # Titles that do not match the rows in number: the check of lengths will say so.
        spans = [first - 1] if grid.n_fields[top[first - 1]] < grid.n_fields[top[first]] else []
    if not spans:
        notes.append("No header was found, so the columns are called column1, column2 and so on.")
        return None, int(top[_run_start(fits & (n_numbers > 0), first)])
    header = max(spans, key=lambda at: _merit(grid, top[at]))
    below = header + 1
    while below < first and _is_subtitle(grid, top[below], kinds[below], numeric):
        below += 1
    return int(top[header]), int(top[below])


def _body(kinds: np.ndarray) -> tuple[np.ndarray, float]:
    """Which columns hold numbers and how many cells a row fills, judged well below the top."""
    with_numbers = kinds[(kinds >= CODE).any(axis=1)]
    if not len(with_numbers):
        return np.zeros(kinds.shape[1], dtype=bool), 0.0
    body = with_numbers[len(with_numbers) // 3 :]
    numeric = (body >= CODE).sum(axis=0) > (body == TEXT).sum(axis=0)
    return numeric, float(np.median((body != BLANK).sum(axis=1)))


def _run_start(mask: np.ndarray, end: int) -> int:
    while end and mask[end - 1]:
        end -= 1
    return end


def _spans_table(grid: Grid, row: int, data_row: int, kinds: np.ndarray) -> bool:
    """R leaves out one title and NumPy adds a "#". Delimited rows may also be cut short."""
    excess = grid.n_fields[row] - grid.n_fields[data_row] - (grid.cell(row, 0) == "#")
    return bool(excess >= -1 and (excess <= 0 or np.all(kinds[kinds != BLANK] <= TEXT)))


def _merit(grid: Grid, row: int) -> tuple[int, bool, int]:
    """Group names and units repeat or leave gaps, and details of an export stand higher up."""
    titles = [title for title in grid.row(row) if title]
    return (0 if _are_units(titles) else len(set(titles)), not titles[0].startswith("#"), row)


def _are_units(titles: list[str]) -> bool:
    # Single letters are as likely to be the names of variables.
    units = [title for title in titles if _UNIT.fullmatch(title)]
    return len(units) > len(titles) / 2 and not all(len(u) == 1 and u.isalpha() for u in units)


def _is_subtitle(grid: Grid, row: int, kinds: np.ndarray, numeric: np.ndarray) -> bool:
    """Units or a rule below the header, as opposed to a first row with its values missing."""
    if np.any(kinds[numeric] >= CODE):
        return False
    dashes = all(set(cell) <= set("-:") for cell in grid.row(row)) and np.any(kinds == GAP)
    return bool(dashes or np.any(kinds[numeric] == TEXT))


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
    if values.shape[1] < 2:
        return False
    steps = np.diff(values, axis=1)
    ordered = (steps > 0).all(axis=1) | (steps < 0).all(axis=1)
    even = ordered & np.isclose(steps, steps[:, :1]).all(axis=1)
    low, high = np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])
    outside = (values[0] < 2 * low - high) | (values[0] > 2 * high - low)
    far = len(rows) > 5 and outside.mean() > 0.5
    counted = np.all(kinds[0] == WHOLE) and np.mean(kinds[1:] > WHOLE) > 0.5
    if values.shape[1] == 2:
        years = np.all((values[0] >= 1900) & (values[0] <= 2100))
        return bool((years and far) or (list(values[0]) == [0, 1] and (counted or far or corner)))
    if even[0] and not even[1:].any():
        return bool(corner or far or counted or values.shape[1] >= 5)
    if ordered[0] and not ordered[1:].any():
        return bool(far or values.shape[1] >= (5 if corner else 10))
    return bool(corner and far)
