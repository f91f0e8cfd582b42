"""Where in a grid the table lies: what is title, header, data and footer."""

from dataclasses import dataclass, replace

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.cells import BLANK, CODE, TEXT, Cells
from mvu_engine.tables.grid import Grid, part
from mvu_engine.tables.layout import non_data_rows
from mvu_engine.tables.layout.header import find_header
from mvu_engine.tables.source import Source


@dataclass(frozen=True)
class Region:
    """The grid's rows and columns that hold data, and the columns' titles as written."""

    rows: np.ndarray
    columns: np.ndarray
    titles: list[str]
    header_line: int | None
    notes: list[str]


def find_region(source: Source, cells: Cells, header_line: int | str | None, totals: str) -> Region:
    grid, separator = source.grid, source.dialect.separator
    notes: list[str] = []
    if source.titles is not None:  # No title or footnote, and an empty row is a record.
        rows = np.arange(len(grid.lines))
        if not source.features:
            rows = non_data_rows.without_totals(grid, cells, rows, totals, notes)
        return Region(rows, np.arange(grid.width), source.titles, source.dialect.header_line, notes)
    filled = cells.kinds != BLANK
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise InputError("The file is empty.")
    header, start = find_header(grid, cells, used, header_line, separator, notes)
    rows = non_data_rows.without_remarks(grid, cells, used[used >= start], header, notes)
    rows = non_data_rows.without_second_table(grid, cells, rows, header, notes)
    rows = non_data_rows.without_totals(grid, cells, rows, totals, notes)
    if not len(rows):
        raise InputError(wording.NO_ROWS)
    has_values = np.asarray(part(filled, rows, np.arange(grid.width)).any(axis=0))
    titles, skipped = [""] * grid.width, used[used < start]
    if header is not None:
        titles, skipped = _titles(grid, cells, header, rows, separator), skipped[skipped != header]
        if titles[0] == "" != grid.cell(header, 0):
            notes.append("The header is one title short, so the first column holds row names.")
        if joined := _two_tiers(grid, header, skipped, titles, has_values):
            other, titles = joined
            skipped = skipped[skipped != other]
            notes.append(f"The column names come from {grid.where(sorted((header, other)))}.")
    if len(skipped):
        notes.append(
            f"Skipped above the data: {grid.where(skipped)}, "
            f"starting with {grid.opening(skipped[0])}."
        )
    is_blank = ~filled.any(axis=1)
    # After the data, a bare line end is nothing; a row of empty cells may have been a record.
    is_blank[rows[-1] :] &= grid.n_fields[rows[-1] :] > 1
    if n_blank := int(is_blank[rows[0] if header is None else header :].sum()):
        notes.append(f"Skipped {wording.count(n_blank, 'empty row')}.")
    _check_lengths(grid, cells, rows, header, titles, separator, notes)
    columns = np.flatnonzero(has_values | np.array([bool(title) for title in titles]))
    line = None if header is None else int(grid.lines[header])
    return Region(rows, columns, [titles[column] for column in columns], line, notes)


def cut(source: Source, region: Region) -> Source:
    """The region alone, as a source with titles."""
    return replace(
        source,
        grid=source.grid.select(region.rows, region.columns),
        dialect=replace(source.dialect, header_line=region.header_line),
        titles=list(region.titles),
        notes=source.notes + region.notes,
    )


def _titles(
    grid: Grid, cells: Cells, header: int, rows: np.ndarray, separator: str | None
) -> list[str]:
    titles = grid.row(header)
    length = grid.usual_length(rows)
    if titles[0] in ("#", "%") and grid.n_fields[header] == length + 1:  # NumPy's "# x y z"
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


def _two_tiers(
    grid: Grid, header: int, skipped: np.ndarray, titles: list[str], has_values: np.ndarray
) -> tuple[int, list[str]] | None:
    """The header's other row and the joint titles, if it takes both rows to name the columns.

    A group's name stands once, in a merged cell, or above each of its columns.
    """

    def tell_apart(names: list[str]) -> bool:
        needed = [names[at] for at in np.flatnonzero(has_values)]
        return all(needed[1:]) and len(set(needed)) == len(needed)

    if tell_apart(titles):
        return None
    for other in skipped[abs(skipped - header) == 1]:
        upper, lower = grid.row(min(other, header)), grid.row(max(other, header))
        if grid.n_fields[other] != grid.n_fields[header] or not any(upper[1:]):
            continue
        groups = upper.copy()
        for at in range(1, len(groups)):
            groups[at] = groups[at] or groups[at - 1]
        joint = [
            f"{group} {title}".strip() if title not in ("", own) else own
            for group, own, title in zip(groups, upper, lower, strict=True)
        ]
        if tell_apart(joint):
            return int(other), joint
    return None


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
    length = grid.usual_length(rows)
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
        said = "The file has text but no column of numbers, so there is nothing to embed."
        each_line = {"Take each line as one text": {"separator": "tab", "header_line": None}}
        raise InputError(wording.Guess(said, each_line if len(rows) >= 10 else None))
    if len(wrong):
        remedy = (
            "Put quotes round text with spaces and write NA for a missing value"
            if separator == " "
            else "Put quotes round values that contain the separator, such as decimal commas"
        )
        raise InputError(
            f"Line {grid.lines[wrong[0]]} has {wording.count(grid.n_fields[wrong[0]], 'field')} "
            f"where {length:,} are expected: {grid.fields(wrong[0])}. {remedy}, "
            "or set the separator or the header line."
        )
    if len(short):
        notes.append(
            wording.Doubt(
                f"Fewer than {length:,} fields on {grid.where(short)}: "
                "the last columns were read as missing there."
            )
        )
