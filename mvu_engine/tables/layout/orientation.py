"""Tables with a sample in each column."""

import re
from dataclasses import replace

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import limits, titles
from mvu_engine.tables.cells import BLANK, CODE, TEXT, Cells
from mvu_engine.tables.grid import Grid, from_texts, side_by_side
from mvu_engine.tables.source import Source
from mvu_engine.tables.table import Table

_AS_ROWS = {"Take rows as samples": {"layout": "rows"}}
_AS_COLUMNS = {"Take columns as samples": {"layout": "columns"}}
_VARIABLE = re.compile(r"(variable|feature|attribute|parameter|measure(ment)?|trait)s?", re.I)
_GENE = re.compile(r"gene|probe|protein|otu|asv|tax[oa]|transcript|metabolite|wave", re.I)
_SAMPLE = re.compile(
    r"(s|sample|patient|subject|cell|site|gsm|srr|ctrl|control|rep)[ _.-]?\d", re.I
)


def evidence(grid: Grid, cells: Cells) -> str | None:
    """Why the samples must be in the columns, as a note. None if they may be in the rows."""
    if grid.width < 7 or len(grid.lines) > limits.MAX_COLUMNS:
        return None
    rows = _table_rows(cells)
    text = cells.kinds[rows] == TEXT
    worded = text[:, 2:].mean(axis=1) >= 0.8
    # Each variable has its name in the first column, and perhaps a unit in the second.
    if (~worded).sum() < 2 or not text[~worded, 0].all() or text[~worded, 2:].mean() > 0.01:
        return None
    wide, reason = grid.width > len(rows), None
    for row in rows[worded][:20]:
        name, _, *values = grid.row(row)
        classes = set(values) - {""}
        few = 2 <= len(classes) <= grid.width / 2 and not titles.are_units([name, *classes])
        # Upper tiers of a header repeat too, but above the names and seldom in a wide table.
        below_names = row != rows[0] and len(set(grid.row(rows[0]))) >= grid.width - 1
        if (
            name
            and few
            and (titles.names_classes(name) or (wide and (below_names or worded.sum() == 1)))
        ):
            reason = f"{grid.where(row)}, {wording.quote(name)}, has a class for each"
            break
    with_units = all(titles.unit_of(grid.cell(row, 0)) for row in rows[~worded][:20])
    if wide and (with_units or _VARIABLE.fullmatch(grid.cell(rows[0], 0))):
        reason = reason or "the first column names variables"
    said = f"Each column was taken as a sample, since {reason}."
    return wording.Doubt(said, _AS_ROWS) if reason else None


def hint(table: Table) -> list[str]:
    """A pointer to the other orientation, for a plain matrix that might have either."""
    n_numeric, n = table.numeric.sum(), len(table)
    if n_numeric < max(3, len(table.columns) - 2) or table.label or n > limits.MAX_COLUMNS:
        return []
    said = "Each row was taken as a sample."
    like_samples = np.mean([bool(_SAMPLE.match(name)) for name in table.features[:20] or [""]])
    if like_samples > 0.5 or _GENE.search(table.names or "") or n < min(n_numeric, 10):
        return [wording.Doubt(f"{said} The columns may be the samples instead.", _AS_COLUMNS)]
    return [wording.Guess(said, _AS_COLUMNS)] if n_numeric > n or table.names else []


def transposed(source: Source, cells: Cells, header_line: int | str | None) -> Source:
    """The source with a row for each column. Its header is then found as in any other."""
    grid, dialect = source.grid, replace(source.dialect, layout="columns")
    if source.titles is not None:
        return _transposed_with_titles(source, cells)
    rows = _table_rows(cells)
    if isinstance(header_line, int):
        rows = rows[grid.lines[rows] >= header_line]
    limits.check_shape(grid.width, len(rows))
    notes = source.notes.copy()
    if len(skipped := np.setdiff1d(np.flatnonzero(cells.kinds.any(axis=1)), rows)):
        notes.append(f"Skipped as titles or remarks: {grid.where(skipped)}.")
    turned = grid.transposed(rows, np.arange(grid.width))
    if len(rows) > 1 and grid.n_fields[rows[0]] + 1 == grid.n_fields[rows[1:]].min() == grid.width:
        # R's write.table leaves out the corner.
        names = from_texts(["", *grid.row(rows[0])[:-1]])
        rest = grid.transposed(rows[1:], np.arange(grid.width))
        turned = replace(side_by_side([names, rest]), unit="column")
    return Source(turned, dialect, None, notes)


def _transposed_with_titles(source: Source, cells: Cells) -> Source:
    assert source.titles is not None
    grid, rows = source.grid, np.arange(len(source.grid.lines))
    numeric = (cells.kinds >= CODE).sum(axis=0) > (cells.kinds == TEXT).sum(axis=0)
    limits.check_shape(grid.width, len(rows))
    worded = np.flatnonzero(~numeric)
    names = grid.column(rows, worded[0]).to_pylist() if len(worded) else [""] * len(rows)
    samples = from_texts([source.titles[at] for at in np.flatnonzero(numeric)])
    turned = side_by_side([samples, grid.transposed(rows, np.flatnonzero(numeric))])
    turned = replace(turned, lines=np.flatnonzero(numeric) + 1, unit="column")
    dialect = replace(source.dialect, layout="columns")
    return Source(turned, dialect, ["sample", *names], source.notes)


def _table_rows(cells: Cells) -> np.ndarray:
    """All rows but blank ones, and titles or footnotes, which fill few cells."""
    fill = (cells.kinds != BLANK).sum(axis=1)
    full = np.flatnonzero(fill > fill.max() / 2)
    rows = np.arange(full[0], full[-1] + 1)
    return rows[fill[rows] > 0]
