"""Matrices of distances or similarities: square, or one triangle, with or without names."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.cells import BLANK, CODE, EXACT, POINT, TEXT, WHOLE, Cells
from mvu_engine.tables.grid import Grid, from_numbers, from_texts, side_by_side
from mvu_engine.tables.numbers import resolve_numbers
from mvu_engine.tables.source import Source

ROUNDING = 1e-3
"""Differences below this share of the typical entry are taken for rounding."""
_MAX_ABOVE, _MAX_BESIDE = 12, 4
_SWITCHES = {
    "rows": "Take rows as samples",
    "distances": "Take them as distances",
    "similarities": "Convert similarities to distances",
}


@dataclass(frozen=True)
class _Block:
    """A part of the grid that may be the matrix. `header` has the titles of its columns."""

    rows: np.ndarray
    columns: np.ndarray
    names: list[str]
    header: list[str]

    @property
    def names_match(self) -> bool:
        """Whether rows and columns have the same names, apart from R's X1 for 1 and a.b for a b."""
        own, above = (
            ["".join(filter(str.isalnum, name)).lower().removeprefix("x") for name in names]
            for names in (self.names, self.header)
        )
        return bool(own and above) and own[: len(above)] == above[: len(own)]

    @property
    def is_offset(self) -> bool:
        """R prints a triangle without its first row and its last column, which are empty."""
        return len(self.names) == len(self.header) > 1 and (
            self.names[:-1] == self.header[1:] or self.names[1:] == self.header[:-1]
        )


def as_distances(
    source: Source, cells: Cells, layout: str, decimal: str | None, similarity: bool | None = None
) -> Source | None:
    """The whole matrix with a row for each sample, if the file holds one or `layout` says so.

    A square matrix that is likelier to hold similarities is only pointed out, in `source.notes`.
    For a list of pairs, `similarity` is whether their title speaks of one.
    """
    if layout != "auto" and source.sparse is not None:
        raise _only_neighbours(layout)
    squares = []
    for block in _blocks(source, cells):
        matrix, is_triangle = _square(cells.values[np.ix_(block.rows, block.columns)], block)
        if matrix is None:
            continue
        kind = _kind(matrix, block.names_match or block.is_offset, is_triangle)
        if kind is None:
            squares.append(block)
            continue
        if layout == "auto" and kind == "similarities" and not is_triangle and similarity is None:
            said = "The table is symmetric, like similarities or correlations. Its rows were taken"
            source.notes.append(wording.Doubt(f"{said} as samples with features.", _offer(kind)))
            source.one_unit = True
            return None
        kind = layout if layout != "auto" else "similarities" if similarity else kind
        return _rebuilt(source, cells, block, kind, layout, decimal)
    if layout == "auto" and any(block.names_match for block in squares):
        said = "Rows and columns have the same names, but the table is not symmetric."
        source.notes.append(wording.Doubt(said, _offer("distances", "similarities")))
    if layout == "auto" or not squares:
        return None
    block = max(squares, key=lambda block: (block.names_match, len(block.rows)))
    return _rebuilt(source, cells, block, layout, layout, decimal)


def _only_neighbours(kind: str) -> InputError:
    said = (
        f"The matrix leaves most of the {kind} out or at 0, as a graph of nearest neighbours does. "
        f"Save the {kind} between all pairs of samples, or the samples' features."
    )
    return InputError(wording.Guess(said, _offer("rows")))


def _offer(*layouts: str) -> wording.Switches:
    return {_SWITCHES[layout]: {"layout": layout} for layout in layouts}


def _blocks(source: Source, cells: Cells) -> Iterator[_Block]:
    """Each way to set aside names, a header and titles so that the rest is about square."""
    grid = source.grid
    if len(grid.lines) > 2 * grid.width + 3 * _MAX_ABOVE or source.sparse is not None:
        return
    used = np.flatnonzero(cells.kinds.any(axis=1))
    numbers = cells.kinds[used] >= CODE
    if numbers.sum() < 3:
        return
    right = source.features.stop or np.flatnonzero(numbers.any(axis=0))[-1] + 1
    for left in range(min(_MAX_BESIDE, right - 1)):
        if np.any(cells.values[used, :left] % 1 > 0):  # Measurements are no names.
            return
        columns = np.arange(left, right)
        bottom = np.flatnonzero(numbers[:, left:].any(axis=1)).max(initial=0) + 1
        # A triangle without its diagonal has a row, and a column, without a number.
        for below, extra in ((0, 1), (1, 1), (0, 0)):
            end = bottom + below
            top = end - len(columns) - extra
            if not 0 <= top <= (_MAX_ABOVE if source.titles is None else 0) or end > len(used):
                continue
            rows, above = used[top:end], numbers[:top, left:].sum(axis=1) > 1
            if above[:-1].any() or _has_titles(cells, rows, columns):
                continue
            names = grid.column(rows, _names_column(grid, rows, left)).to_pylist() if left else []
            header = source.titles or (grid.row(used[top - 1]) if top else [])
            block = _Block(rows, columns, names, _without_corner(header, left, names, len(columns)))
            if not above.any() or block.names_match or block.is_offset or _counts(block.header):
                yield block


def _has_titles(cells: Cells, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Whether the first row or column holds names, be they words or numbers under a corner."""
    row, column = cells.kinds[rows[0], columns[1:]], cells.kinds[rows[1:], columns[0]]
    if max(np.mean(row == TEXT), np.mean(column == TEXT)) > 0.3:
        return True
    if columns[0] or cells.kinds[rows[0], 0] >= CODE or not np.isin(row, (WHOLE, CODE)).all():
        return False
    # With a blank diagonal too, IDs stand out by their order, or by being whole numbers.
    rising = np.all(np.diff(cells.values[rows[0], 1:][: len(row)]) > 0)
    other_corner = cells.kinds[rows[0], 0] != cells.kinds[rows[1], 1]
    return bool(other_corner or rising or np.isin(cells.kinds[rows[-1]], (POINT, EXACT)).any())


def _names_column(grid: Grid, rows: np.ndarray, left: int) -> int:
    """Of the columns beside the matrix, the last that tells the rows apart best."""
    return max(range(left), key=lambda at: (len(grid.column(rows, at).unique()), at))


def _without_corner(header: list[str], left: int, names: list[str], width: int) -> list[str]:
    """The titles above the matrix. R, and any file with spaces between fields, has no corner."""
    n_filled = max((at + 1 for at, title in enumerate(header) if title), default=0)
    cornerless = left == 1 and n_filled and header[0] in names[:2] and header[0] != ""
    start = 0 if cornerless or (left == 1 and n_filled == width and header[0]) else left
    found = header[start : min(n_filled, start + width + 1)]
    return found if len(found) >= width and all(found) else []


def _counts(header: list[str]) -> bool:
    return header in ([str(at + start) for at in range(len(header))] for start in (0, 1))


def _square(values: np.ndarray, block: _Block) -> tuple[np.ndarray | None, bool]:
    """(n, n) with each triangle's gaps filled from the other, and whether one was empty."""
    n, width = values.shape
    given = np.isfinite(values)
    lengths = given.sum(axis=1)
    matrix = np.pad(values, ((0, 0), (0, n - width)), constant_values=np.nan)
    flush_left = np.array_equal(given, np.arange(width) < lengths[:, None])
    if flush_left and np.all(np.diff(lengths) == -1):
        # An upper triangle without padding. Cohort tables have this shape too, under other titles.
        if block.header and not block.names_match and not block.is_offset:
            return None, False
        matrix = np.array([np.roll(row, n - k) for row, k in zip(matrix, lengths, strict=True)])
    elif not given[-1].any() and n > width:
        return None, False
    lower = np.tri(n, k=-1, dtype=bool)
    # NumPy's tril and triu leave zeros in the other triangle.
    empty = [half for half in (lower, lower.T) if not np.nan_to_num(matrix[half]).any()]
    if len(empty) == 2 or (n > width and not empty):
        return None, False
    for half in empty:
        beside = matrix.diagonal(1 if half is lower else -1)
        if n > width > 2 and (
            np.all(beside == 0) or np.all(beside == 1) & (np.nanmax(matrix) == 1)
        ):
            return None, False  # That is the diagonal, and the empty row is a title or a note.
        if np.any(matrix[half] == 0) and np.nan_to_num(matrix.diagonal()).any():
            return matrix, False
        matrix[half] = np.nan
        if _lacks_a_sample(matrix, block):
            pad = ((0, 1), (1, 0)) if half is lower else ((1, 0), (0, 1))
            matrix = np.pad(matrix, pad, constant_values=np.nan)
    return np.where(np.isnan(matrix), matrix.T, matrix), bool(empty)


def _lacks_a_sample(triangle: np.ndarray, block: _Block) -> bool:
    """Whether what looks like the diagonal lies beside it, since the empty row was left out."""
    diagonal = triangle.diagonal()
    bare = not block.names and not block.header and np.all(diagonal > 0) and np.ptp(diagonal) > 0
    return block.is_offset or bool(bare and np.any(triangle > diagonal[:, None]))


def _kind(matrix: np.ndarray, named: bool, is_triangle: bool) -> str | None:
    """ "distances", "similarities", or None for a table that is merely square."""
    diagonal, pairs = matrix.diagonal(), np.tri(len(matrix), k=-1, dtype=bool)
    lower, upper = matrix[pairs], matrix.T[pairs]
    given = np.isfinite(lower)
    if len(matrix) < (3 if named else 4) or given.mean() < 0.8 or not lower[given].any():
        return None
    lower, upper = lower[given], upper[given]
    typical = abs(lower).mean()
    asymmetry = abs(lower - upper).mean() / typical
    if np.all(abs(np.nan_to_num(diagonal)) <= ROUNDING * typical):
        # Travel times differ a little by direction.
        if asymmetry > (0.25 if named else 0.05):
            return None
        usable = lower.min() >= -ROUNDING * typical and _zeros_are_duplicates(matrix, pairs)
        return "distances" if usable else "similarities"
    if is_triangle and not named and not np.ptp(diagonal) <= ROUNDING * typical:
        return None
    return "similarities" if asymmetry <= 10 * ROUNDING * lower.std() / typical else None


def _zeros_are_duplicates(matrix: np.ndarray, pairs: np.ndarray) -> bool:
    """Samples at distance 0 have the same row. In a network's matrix, 0 means "no link"."""
    first, second = np.nonzero(pairs & (matrix == 0))
    if len(first) < 0.1 * pairs.sum():
        return True
    some = slice(None, None, 1 + len(first) // 200)
    differences = np.nan_to_num(abs(matrix[first[some]] - matrix[second[some]]))
    return bool(differences.mean() < 0.1 * np.nanmean(matrix))


def _rebuilt(
    source: Source, cells: Cells, block: _Block, kind: str, layout: str, decimal: str | None
) -> Source:
    grid, rows = source.grid, block.rows
    values, notes = _values(source, cells, block, decimal)
    matrix, _ = _square(values, block)
    assert matrix is not None
    n = len(matrix)
    if kind == "distances":
        np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
        pairs = ~np.eye(n, dtype=bool)
        if np.mean(matrix[pairs] == 0) > 0.5 and not _zeros_are_duplicates(matrix, pairs):
            raise _only_neighbours(kind)
    names = block.names or block.header
    if block.is_offset and n > len(rows):
        ends = (block.header, names) if names[0] == block.header[1] else (names, block.header)
        names = [ends[0][0], *ends[1]]
    names = names if len(names) == n else [str(at) for at in range(1, n + 1)]
    beside = _other_columns(source, cells, block) if n == len(rows) else {}
    parts = [from_texts(names), from_numbers(matrix)]
    parts += [grid.select(rows, np.array(list(beside)))] if beside else []
    whole = side_by_side(parts)
    if n == len(rows):
        whole = replace(whole, lines=grid.lines[rows], unit=grid.unit)
    if layout == "auto":
        said = f"The table was taken as the {kind} among {n:,} samples."
        # Without a diagonal, values from 0 to 1 could be of either kind.
        unsure = np.isnan(values[0, 0]) and np.nanmax(matrix) <= 1
        switches = _offer(*(other for other in _SWITCHES if other != kind))
        notes.append((wording.Doubt if unsure else wording.Guess)(said, switches))
    return Source(
        whole,
        replace(source.dialect, layout=kind),
        ["name", *names, *beside.values()],
        source.notes + notes,
        uses={0: "names"},
        features=range(1, n + 1),
        one_unit=True,
    )


def _values(
    source: Source, cells: Cells, block: _Block, decimal: str | None
) -> tuple[np.ndarray, list[str]]:
    """The block's numbers, with one decision on decimal and thousands marks for all of them."""
    width, part = len(block.columns), cells.block(block.rows, block.columns)
    column = Cells(*(array.flatten()[:, None] for array in vars(part).values()))
    column.kinds[:: width + 1][np.isnan(column.values[:: width + 1])] = BLANK  # An X, perhaps.

    def locate(at: int, _: int) -> str:
        row, place = block.rows[at // width], block.columns[at % width]
        return f"{wording.quote(source.grid.cell(row, place))} ({source.grid.where(row)})"

    numeric, _, notes = resolve_numbers(column, decimal, source.dialect.separator, locate)
    if not numeric.all():
        raise InputError(" ".join(["The matrix holds too much text among its numbers.", *notes]))
    return column.values.reshape(-1, width), notes


def _other_columns(source: Source, cells: Cells, block: _Block) -> dict[int, str]:
    """Columns beside the matrix and its names, such as classes, with their titles."""
    grid, left, top = source.grid, block.columns[0], block.rows[0]
    header = source.titles or (grid.row(top - 1) if top and block.header else [""] * grid.width)
    taken = {*block.columns, *([_names_column(grid, block.rows, left)] if left else [])}
    filled = (cells.kinds[block.rows] >= TEXT).mean(axis=0) > 0.5
    return {int(at): header[at] for at in np.flatnonzero(filled) if at not in taken}
