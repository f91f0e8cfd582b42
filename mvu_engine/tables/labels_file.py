"""A second file that describes the rows, as metadata.tsv does those of vectors.tsv."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.formats.base import ReadOptions
from mvu_engine.tables.grid import Grid, side_by_side
from mvu_engine.tables.source import Source

LABELS_BY = ("auto", "order")
_IN_ORDER = {"Match the rows in order": {"labels_by": "order"}}
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_SOME, _COLUMNS_TRIED = 200, 30


def with_labels(source: Source, read: Callable[[ReadOptions], Source], by: str) -> Source:
    """`source`, which has titles, with the columns of the file that `read` gives on its right."""
    assert source.titles is not None
    n, second = len(source.grid.lines), _read(read, ReadOptions())
    grid, header = _with_header(second, n)
    notes = list(second.notes)
    if by == "auto" and (match := _by_name(source, grid, header)):
        rows, columns = match.rows, np.delete(np.arange(grid.width), match.key.at)
        header = header or _header_above(grid, rows)
        notes += _remarks(match)
    else:
        if header is None and _is_a_label_on_each_line(second):
            grid = _read(read, ReadOptions(separator="\t")).grid
        rows, columns = np.arange(len(grid.lines)), np.arange(grid.width)
        if header is None and len(rows) == n + 1:
            header, rows = grid.row(0), rows[1:]
        if len(rows) != n:
            raise InputError(
                f"The labels file has {wording.count(len(grid.lines), 'row')}, but the table has "
                f"{n:,}. It needs a row for each sample, in the same order or under the same name."
            )
        match = None
    names = [(header or [""] * grid.width)[at] for at in columns]
    names = [
        name or ("label" if len(names) == 1 else f"label{at}") for at, name in enumerate(names, 1)
    ]
    said = f"From the labels file, matched {'by name' if match else 'in order'}"
    added = range(source.grid.width, source.grid.width + len(names))
    return replace(
        source,
        grid=side_by_side([source.grid, grid.select(rows, columns, blank=rows < 0)]),
        titles=source.titles + names,
        uses=source.uses | dict.fromkeys(added, "labels file"),
        notes=[*source.notes, f"{said}: {wording.names(names)}.", *notes],
    )


def _read(read: Callable[[ReadOptions], Source], options: ReadOptions) -> Source:
    try:
        source = read(options)
    except InputError as error:
        raise type(error)(f"The labels file cannot be read. {error}") from error
    # A switch would apply to the table, and not to this file.
    doubts = [note for note in source.notes if isinstance(note, wording.Doubt)]
    return replace(source, notes=[wording.Doubt(f"In the labels file: {it}") for it in doubts])


def _with_header(source: Source, n: int) -> tuple[Grid, list[str] | None]:
    """The rows, and the titles if it is plain by now that there are some."""
    grid = source.grid
    rows = np.arange(len(grid.lines))
    if source.titles is not None:
        return grid, source.titles
    if len(rows) == 1 and grid.width == n:
        return grid.transposed(rows, np.arange(n)), None
    # R's write.table gives its row names no title.
    if len(rows) > 2 and np.all(grid.n_fields[1:] == grid.n_fields[0] + 1):
        names = grid.column(rows[1:], 0)
        if len(names.unique()) == len(names):
            return grid.select(rows[1:], np.arange(grid.width)), ["", *grid.row(0)[:-1]]
    return grid, None


def _is_a_label_on_each_line(source: Source) -> bool:
    """A label may hold spaces and commas. Columns line up, and the first holds numbers."""
    grid, separator = source.grid, source.dialect.separator
    if not separator or source.titles is not None or len(grid.lines) == 1:
        return False
    numbered = all(map(_NUMBER.fullmatch, grid.column(np.arange(1, len(grid.lines)), 0).tolist()))
    odd = separator == " " or np.ptp(grid.n_fields) > 0
    return bool(odd and (np.ptp(grid.n_fields[1:]) or not numbered))


@dataclass(frozen=True)
class _Key:
    """A column whose values nearly tell the rows apart."""

    at: int
    title: str
    names: list[str]

    @property
    def is_numbers(self) -> bool:
        some = self.names[1:_SOME]
        return sum(_NUMBER.fullmatch(name) is not None for name in some) > len(some) / 2

    @property
    def counts_rows(self) -> bool:
        some = self.names[1:_SOME]
        return all(map(str.isdecimal, some)) and set(np.diff([int(it[-9:]) for it in some])) <= {1}


@dataclass(frozen=True)
class _Match:
    """`rows` has the row of the labels file for each row of the table, or −1."""

    own: _Key
    key: _Key
    rows: np.ndarray


def _keys(grid: Grid, titles: list[str], least: float) -> Iterator[_Key]:
    """Names stand among the first columns or the last. Numbers count only in the first three."""
    rows, every = np.arange(len(grid.lines)), range(grid.width)
    for at in dict.fromkeys([*every[:_COLUMNS_TRIED], *every[-3:]]):
        some = _Key(at, titles[at], grid.column(rows[:_SOME], at).tolist())
        is_whole = at < 3 and not any("." in name for name in some.names[1:])
        if len(set(some.names)) >= least * len(some.names) and (is_whole or not some.is_numbers):
            yield replace(some, names=grid.column(rows, at).tolist())


def _plain(name: str) -> str:
    """Without what R and spreadsheets rewrite: punctuation, an X before a digit, leading zeros."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"^x(?=\d)|^0+(?=\d+$)", "", re.sub(r"[\W_]+", ".", folded).strip("."))


def _stem(name: str) -> str:
    """Of a file's name, without its folder and its extension."""
    return _plain(re.sub(r"^.*[/\\]|\.[A-Za-z]{2,5}$", "", name))


def _by_name(source: Source, grid: Grid, header: list[str] | None) -> _Match | None:
    """None if the files do not both have names. Names that differ are never matched in order."""
    if grid.width < 2:
        return None
    keys = list(_keys(grid, header or grid.row(0), 0.8))
    owns = list(_keys(source.grid, source.titles or [], 0.8 if len(source.grid.lines) < 9 else 0.1))
    owns.sort(key=lambda own: (own.is_numbers, len(set(own.names)) < len(own.names)))
    found = [_matched(own, key) for own in owns for key in keys if own.is_numbers == key.is_numbers]
    if credible := [match for match in found if _is_credible(match)]:
        best = max(credible, key=lambda it: (not it.own.counts_rows, np.sum(it.rows >= 0)))
        _check_repeats(best, grid)
        return best
    for match in found:
        own, key = match.own, match.key
        is_short = np.median([len(name.split()) for name in own.names[:_SOME] + key.names[:9]]) < 4
        are_names = key.at == 0 and not key.is_numbers and len(set(own.names)) == len(own.names)
        if (are_names and is_short) or (own.title and _plain(own.title) == _plain(key.title)):
            lacking = own.names[np.argmax(match.rows < 0)]
            unused = np.setdiff1d(np.arange(len(key.names)), match.rows)[-1:].sum()
            said = (
                f"The names in the two files differ: the table has {wording.quote(lacking)}, and "
                f"the labels file {wording.quote(key.names[unused])}. Make them the same."
            )
            fits = len(key.names) - len(own.names) in (0, 1)
            raise InputError(wording.Guess(said, _IN_ORDER if fits else None))
    return None


def _matched(own: _Key, key: _Key) -> _Match:
    """By the strictest spelling that matches most, and that makes no two names one."""
    best = np.full(len(own.names), -1)
    for spell in (str, _plain, _stem):
        ours, theirs = (pd.Index([*map(spell, it.names)], dtype=object) for it in (own, key))
        if theirs.nunique() < len(set(key.names)) or ours.nunique() < len(set(own.names)):
            continue
        first = np.flatnonzero(~theirs.duplicated() & (theirs != ""))
        rows = np.append(first, -1)[theirs[first].get_indexer(ours)]
        if np.array_equal(ours, theirs[-len(ours) :]):  # Even if some names repeat.
            rows = np.arange(len(theirs))[-len(ours) :]
        best = rows if np.sum(rows >= 0) > np.sum(best >= 0) else best
        if best.min() >= 0:
            break
    return _Match(own, key, best)


def _is_credible(match: _Match) -> bool:
    own, key, rows = match.own, match.key, match.rows
    n_names = len(set(own.names))
    enough = len(set(rows) - {-1}) > min(n_names, len(key.names) - 1) / 2
    if own.title and _plain(own.title) == _plain(key.title):
        return enough
    if not own.is_numbers:
        return enough and (n_names >= 0.8 * len(rows) or len(key.names) < len(rows))
    # Numbers overlap by chance, and 0, 1, 2, ... beside 1, 2, 3, ... would shift every label.
    firsts = own.at == key.at == 0 and not (own.counts_rows and key.counts_rows)
    return n_names == len(rows) and (rows.min() >= 0 or (enough and firsts))


def _check_repeats(match: _Match, grid: Grid) -> None:
    names = pd.Index(match.key.names, dtype=object)
    unused = np.setdiff1d(np.flatnonzero(names.duplicated()), match.rows)
    for row in unused[names[unused].isin(names[match.rows[match.rows >= 0]])][:_SOME]:
        if grid.row(row) != grid.row(first := match.key.names.index(names[row])):
            raise InputError(
                f"The labels file has {wording.quote(names[row])} twice, with different values: "
                f"{grid.where([first, row])}. Keep one row for each name."
            )


def _header_above(grid: Grid, rows: np.ndarray) -> list[str] | None:
    """The first full row, unless it has a sample's name or a value that recurs below."""
    top = int(np.argmax(grid.n_fields == grid.usual_length(rows[rows >= 0])))
    titles, *below = map(grid.row, range(top, min(top + 50, len(grid.lines))))
    recurs = any(title and title == row[at] for row in below for at, title in enumerate(titles))
    numbers = all(map(_NUMBER.fullmatch, titles[1:]))
    return None if top in rows or recurs or numbers else titles


def _remarks(match: _Match) -> list[str]:
    own, names = match.own.names, match.key.names
    notes: list[str] = []
    pairs = ((own[at], names[row]) for at, row in enumerate(match.rows) if row >= 0)
    if respelt := next((pair for pair in pairs if pair[0] != pair[1]), None):
        ours, theirs = map(wording.quote, respelt)
        said = f"The two files spell the names differently: {ours} was matched with {theirs}."
        notes.append(wording.Guess(said, _IN_ORDER))
    if lacking := [own[at] for at in np.flatnonzero(match.rows < 0)]:
        said = f"The labels file has no row for {wording.names(lacking)}, so"
        notes.append(wording.Doubt(f"{said} {wording.count(len(lacking), 'row')} got no label."))
    return notes
