"""Tables with a sample in each column."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits, titles
from mvu_engine.tables.cells import BLANK, CODE, TEXT, WHOLE, Cells
from mvu_engine.tables.grid import Grid, from_texts, side_by_side
from mvu_engine.tables.layout.non_data_rows import without_totals
from mvu_engine.tables.source import Source
from mvu_engine.tables.table import Table

_AS_ROWS = {"Take rows as samples": {"layout": "rows"}}
_TURN = {"layout": "columns"}
_AS_COLUMNS = {"Take columns as samples": _TURN}
_VARIABLE = re.compile(r"(variable|feature|attribute|parameter|measure(ment)?|trait)s?", re.I)
_GENE = re.compile(r"gene|probe|protein|otu|asv|tax[oa]|transcript|metabolite|wave", re.I)
_GENES = re.compile(
    r"#? ?((gene|probe|protein|otu|asv|transcript|metabolite|peptide)s?([ _.]?(id|name|symbol))?|"
    r"id_ref|entrez.*|wave(length|number).*)",
    re.IGNORECASE,
)
_SAMPLES = re.compile(r"((sample|patient|subject|case|specimen)s?)?[ _.]?(id|no|number)?\.?", re.I)
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_SAMPLE = re.compile(
    r"(s|sample|patient|subject|cell|site|gsm|srr|ctrl|control|rep)[ _.-]?\d", re.I
)


def evidence(grid: Grid, cells: Cells) -> str | None:
    """Why the samples must be in the columns, as a note. None if they may be in the rows."""
    if grid.width < 4 or len(grid.lines) > limits.MAX_COLUMNS:
        return None
    if len(rows := _table_rows(grid, cells)) < 2:
        return None
    reason = _row_of_classes(grid, cells, rows) or _described_features(grid, cells, rows)
    said = f"Each column was taken as a sample, since {reason}."
    return wording.Doubt(said, _AS_ROWS) if reason else None


def _row_of_classes(grid: Grid, cells: Cells, rows: np.ndarray) -> str | None:
    text = cells.kinds[rows] == TEXT
    worded = text[:, 2:].mean(axis=1) >= 0.8
    if (~worded).sum() < 2 or text[~worded, 2:].mean() > 0.01:
        return None
    top = grid.row(rows[0])
    has_names = len(set(top)) >= grid.width - 1
    has_ids = has_names and worded[1] and np.isin(cells.kinds[rows[0], 1:], (CODE, WHOLE)).all()
    corners = [top[0], *(grid.cell(row, 0) for row in rows[worded][:100])]
    of_genes = any(map(_GENES.fullmatch, corners))
    # Each variable has its name in the first column, and perhaps a unit in the second.
    if not (of_genes or text[int(has_ids) :][~worded[int(has_ids) :], 0].all()):
        return None
    if of_genes and worded[:100].sum() >= 4 and worded[100:].sum() < 4:
        return "the rows above the numbers describe each column"
    if grid.width < 7:
        return None
    wide = grid.width > len(rows)
    ends = [] if not (wide or of_genes) else [*rows[1:4], rows[-1]]
    for row in dict.fromkeys([*rows[worded][:20], *ends]):
        name, _, *values = grid.row(row)
        classes = set(values) - {""}
        if not 2 <= len(classes) <= grid.width / 2 or titles.are_units([name, *classes]):
            continue
        # Upper tiers of a header repeat too, but above the names and seldom in a wide table.
        below_names = row != rows[0] and has_names
        if row in rows[worded]:
            alone = name and worded.sum() == 1
            named_ids = has_ids and _SAMPLES.fullmatch(top[0])
            is_plain = (wide and (alone or (below_names and (name or has_ids)))) or named_ids
            is_plain = is_plain or (of_genes and name) or titles.names_classes(name)
        else:
            is_plain = titles.names_classes(name) and all(map(str.isdecimal, classes))
        if is_plain:
            return (
                f"{grid.where(row)}{f', {wording.quote(name)},' * bool(name)} has a class for each"
            )
    with_units = all(titles.unit_of(grid.cell(row, 0)) for row in rows[~worded][:20])
    if wide and (with_units or _VARIABLE.fullmatch(top[0])):
        return "the first column names variables"
    return None


def _described_features(grid: Grid, cells: Cells, rows: np.ndarray) -> str | None:
    """Genes with their place or length, and then like measurements under like titles."""
    header = grid.row(rows[0])
    ends = dict.fromkeys(header[:30] + header[-10:])
    described = [it for it in ends if titles.describes_features(it) and not _GENES.fullmatch(it)]
    of_genes = _GENE.search(header[0]) or any(map(_GENES.fullmatch, ends))
    if len(described) < (2 if of_genes else 3) or len(rows) < 10:
        return None
    samples = _sample_columns(cells, rows[1:], header)
    if len(samples) < 4:
        return None
    are_counts = np.all(cells.kinds[np.ix_(rows[1:200], samples)] == WHOLE)
    if are_counts or len({titles.stem(header[at]) for at in samples}) <= len(samples) / 2:
        return f"each row is a feature, described by {wording.names(described, 4)}"
    return None


def hint(table: Table) -> list[str]:
    """A pointer to the other orientation, for a plain matrix that might have either."""
    n_numeric, n = table.numeric.sum(), len(table)
    offered = any(_TURN in getattr(it, "switches", {}).values() for it in table.notes)
    if n_numeric < 3 or n > limits.MAX_COLUMNS or offered or table.actions:
        return []
    corner = table.columns[0]
    is_plain = n_numeric >= len(table.columns) - 2 and not table.label
    of_genes = bool(_GENES.fullmatch(corner)) and (
        corner not in table.features or "wave" in corner.lower()
    )
    of_genes |= is_plain and bool(_GENE.search(table.names or ""))
    of_genes &= not _NUMBER.fullmatch(
        table.columns[1]
    )  # Then it titles the header, not the column.
    if not (of_genes or is_plain):
        return []
    said = "Each row was taken as a sample."
    like_samples = np.mean([bool(_SAMPLE.match(name)) for name in table.features[:20] or [""]])
    if like_samples > 0.5 or of_genes or n < min(n_numeric, 10):
        return [wording.Doubt(f"{said} The columns may be the samples instead.", _AS_COLUMNS)]
    return [wording.Guess(said, _AS_COLUMNS)] if n_numeric > n or table.names else []


def transposed(
    source: Source, cells: Cells, header_line: int | str | None, totals: str = "auto"
) -> Source:
    """The source with a row for each sample. The columns that describe features are left out."""
    grid, notes = source.grid, source.notes.copy()
    rows = np.arange(len(grid.lines)) if source.titles else _table_rows(grid, cells)
    if isinstance(header_line, int) and not source.titles:
        rows = rows[grid.lines[rows] >= header_line]
    if len(rows) < 2:
        raise InputError("With a sample in each column, the table needs at least two rows.")
    limits.check_shape(grid.width, len(rows))
    if len(skipped := np.setdiff1d(np.flatnonzero(cells.kinds.any(axis=1)), rows)):
        notes.append(f"Skipped as titles or remarks: {grid.where(skipped)}.")
    body = rows[1:][(cells.kinds[rows[1:]] >= CODE).any(axis=1)] if not source.titles else rows[:0]
    rows = np.setdiff1d(rows, np.setdiff1d(body, without_totals(grid, cells, body, totals, notes)))
    header, is_text = source.titles, cells.kinds[rows] == TEXT
    # R's write.table leaves out the corner.
    if not header and grid.n_fields[rows[0]] + 1 == grid.n_fields[rows[1:]].min() == grid.width:
        header, rows, is_text = ["", *grid.row(rows[0])[:-1]], rows[1:], is_text[1:]
    numbers = cells.kinds[rows] >= CODE
    worded = is_text[:, 1:].sum(axis=1) > 4 * numbers[:, 1:].sum(axis=1)
    # The samples' names stand nearest to the numbers. Any row above them describes the samples.
    above = np.flatnonzero(worded[: min(100, len(rows) // 2 + 1)])
    naming = [at for at in above if len(set(grid.row(rows[at]))) >= grid.width - 1]
    top = naming[-1] if naming else 0
    seen = header or grid.row(rows[top])
    samples = _sample_columns(cells, rows[~worded], seen)
    others = np.setdiff1d(np.flatnonzero(cells.kinds[rows].any(axis=0)), samples)
    if not len(samples):
        raise InputError("The table has no column of numbers that could be a sample.")
    names, used = _feature_names(grid, rows, others, is_text, seen)
    if unused := [seen[at] or f"column{at + 1}" for at in others if at not in used]:
        notes.append(f"Left out, since they describe the features: {wording.names(unused)}.")
    turned, uses = grid.transposed(rows, samples), {}
    if len(above) and len(rows) - above[-1] > max(10, 2 * (above[-1] + 1 - len(above))):
        uses = dict.fromkeys(range(above[-1] + 1), "metadata")
    if header:
        turned = side_by_side([from_texts([header[at] for at in samples]), turned])
        turned = replace(turned, lines=samples + 1, unit="column")
        names, uses = ["sample", *names], {at + 1: use for at, use in uses.items()}
    elif naming:
        uses[int(top)] = "names"
    elif used and len(np.unique(cells.values[rows[0], samples])) == len(samples):
        is_corner = any(it.fullmatch(names[0]) for it in (_SAMPLES, _GENES, _VARIABLE))
        if (
            is_corner
            or not names[0]
            or (worded[1] and np.all(cells.kinds[rows[0], samples] == WHOLE))
        ):
            uses[0] = "names"
    line = used[0] + 1 if used and not source.titles else None
    dialect = replace(source.dialect, layout="columns", header_line=line and int(line))
    return Source(turned, dialect, names, notes, {int(at): use for at, use in uses.items()})


def _sample_columns(cells: Cells, body: np.ndarray, header: list[str]) -> np.ndarray:
    """The columns of numbers, less those at either side that describe the features."""
    kinds = cells.kinds[body[:: 1 + len(body) // 2000]]
    numeric = (kinds == TEXT).sum(axis=0) <= (kinds >= CODE).sum(axis=0)
    numeric &= kinds.any(axis=0)
    for at in {*range(len(header))[:30], *range(len(header))[-10:]}:
        numeric[at] &= not titles.describes_features(header[at])
    # The first column names the features if its title says so, or if it alone has none.
    has_titles = all(header[1:]) and not all(map(_NUMBER.fullmatch, header[1:]))
    is_corner = _GENES.fullmatch(header[0]) or _VARIABLE.fullmatch(header[0])
    numeric[0] &= not (is_corner or (has_titles and not header[0]))
    runs = [list(run) for is_in, run in groupby(range(len(numeric)), numeric.__getitem__) if is_in]
    longest = max(map(len, runs), default=0)
    main = {at for run in runs if len(run) > longest / 3 for at in run}
    stems = {titles.stem(header[at]) for at in main}
    alike = (at for run in runs for at in run if at in main or titles.stem(header[at]) in stems)
    return np.fromiter(alike, dtype=int)


def _feature_names(
    grid: Grid, rows: np.ndarray, others: np.ndarray, is_text: np.ndarray, header: list[str]
) -> tuple[list[str], list[int]]:
    """A title for each row, and the columns that they come from: the first that tell rows apart."""
    tried = sorted(others[:10].tolist(), key=lambda at: at > 0 and is_text[:, at].mean() < 0.5)
    tried.sort(key=lambda at: not _GENES.fullmatch(header[at]))
    texts = {at: grid.column(rows, at).tolist() for at in tried}
    if not texts:
        return [""] * len(rows), []
    first = tried[0]
    if not is_text[:, first].mean() > 0.5:  # A running number may precede the names.
        first = next((at for at in tried if is_text[:, at].mean() > 0.5), first)
        first = first if len(set(texts[first])) > 0.9 * len(rows) else tried[0]
    names, used = texts[first], [first]
    if len(set(names)) < 0.9 * len(rows) and (second := first + 1) in texts:
        joint = [f"{a} {b}".strip() for a, b in zip(names, texts[second], strict=True)]
        if len(set(joint)) > len(set(names)):
            names, used = joint, [first, second]
    # The title of a row of classes may stand in any of the columns beside the samples.
    for row in [row for row, name in enumerate(names) if not name][:100]:
        names[row] = next(filter(None, (texts[at][row] for at in tried)), "")
    return names, used


def _table_rows(grid: Grid, cells: Cells) -> np.ndarray:
    """All rows but blank ones, and titles or footnotes, which fill few cells."""
    fill = (cells.kinds != BLANK).sum(axis=1)
    full = np.flatnonzero(fill > fill.max() / 2)
    rows = np.arange(full[0], full[-1] + 1)
    return rows[(fill[rows] > 0) & ((grid.n_fields[rows] > 1) | (grid.width == 1))]
