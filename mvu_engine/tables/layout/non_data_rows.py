"""Rows among the data that are not data: remarks, totals and further tables.

Each function takes rows of the grid, returns those to keep, and adds a note on the others.
"""

import re

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.cells import BLANK, CODE, TEXT, Cells, matches
from mvu_engine.tables.grid import Grid, span

TOTALS = ("auto", "keep", "drop")

_SUMS = r"((grand|sub)[- ]?)?(total[se]?|totaal|suma?|s[ou]mme|(ins)?gesamt|итого|合計|合计)"
_MEANS = r"(mean|average|avg|mittelwert|moyenne)"
_STATISTIC = re.compile(
    r"(median|min|minimum|max|maximum|range|count|n|var|variance|s\.?[de]|sem|std|stdev|st|standard)"
    r"\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-+=_| ]{3,}")
_MAX_SUMMARIES = 500


def without_remarks(
    grid: Grid, cells: Cells, rows: np.ndarray, header: int | None, notes: list[str]
) -> np.ndarray:
    """Drop comments, footnotes and repeats of the header, as in files joined end to end."""
    kinds = cells.kinds[span(rows)]
    has_number = (kinds >= CODE).any(axis=1)
    if not has_number.any():
        return rows
    odd_length = grid.n_fields[rows] != grid.usual_length(rows[has_number])
    starts_with_text = kinds[:, 0] == TEXT
    # Text in the first cell alone could be a name whose values are all missing.
    names_first = np.mean(starts_with_text[has_number]) > 0.5
    last = np.flatnonzero(has_number & ~odd_length)[-1]
    set_apart = np.maximum.accumulate(np.r_[False, np.diff(grid.lines[rows[last:]]) > 1])
    lone = starts_with_text & (kinds[:, 1:].max(axis=1, initial=BLANK) == BLANK) & (grid.width > 1)
    remark = np.zeros(len(rows), dtype=bool)
    remark[last:] = lone[last:] & (set_apart | odd_length[last:] | ~names_first)
    titles = None if header is None else grid.row(header)
    marks = tuple({"#", "% ", "```"} - {grid.cell(rows[last], 0)[:1]})  # "#12" may be a name.
    for at in np.flatnonzero(starts_with_text & (~has_number | odd_length)):
        first = grid.cell(rows[at], 0)
        comment = f"{first} ".startswith(marks) or _RULE.fullmatch(first) is not None
        remark[at] |= (comment and (odd_length[at] or lone[at])) or grid.row(rows[at]) == titles
    if remark.any():
        notes.append(
            f"Skipped as remarks or repeated headers: {grid.where(rows[remark])}, "
            f"starting with {grid.opening(rows[remark][0])}."
        )
    return rows[~remark]


def without_second_table(
    grid: Grid, cells: Cells, rows: np.ndarray, header: int | None, notes: list[str]
) -> np.ndarray:
    """Below a different header, values would land in the wrong columns."""
    kinds = cells.kinds[span(rows)]
    numbers = kinds >= CODE
    has_number = np.asarray(numbers.any(axis=1))
    if has_number.all():
        return rows
    numeric = numbers.sum(axis=0) > (kinds == TEXT).sum(axis=0)
    worded = ~has_number & ((kinds[:, numeric] == TEXT).sum(axis=1) >= 2)
    known = set() if header is None else set(grid.row(header))
    for at in 1 + np.flatnonzero(worded[1:-1] & has_number[2:] & (np.cumsum(has_number)[:-2] > 0)):
        titles = [title for title in grid.row(rows[at]) if title]
        n_lines = 1 + sum(cell.count("\n") for cell in grid.row(rows[at - 1]))
        gap = grid.lines[rows[at]] - grid.lines[rows[at - 1]] > n_lines
        if len(set(titles)) < len(titles) or not (gap or len(known.intersection(titles)) >= 2):
            continue
        found = f"Line {grid.lines[rows[at]]}, {grid.opening(rows[at])}, starts a second table"
        if len(rows) - at > max(at / 2, 3):
            raise InputError(f"{found} with other columns. Save each table in a file of its own.")
        notes.append(wording.Doubt(f"{found}, which was skipped."))
        return rows[:at]
    return rows


def without_totals(
    grid: Grid, cells: Cells, rows: np.ndarray, totals: str, notes: list[str]
) -> np.ndarray:
    """Drop rows that are called a total or a mean, if the arithmetic or the user says so."""
    if len(rows) < 3 or totals == "keep":
        return rows
    words = grid.take(rows, _name_column(cells.kinds[span(rows)]))
    called = matches(words, rf"(?i)^({_SUMS}|{_MEANS})($|\PL)")
    total = called.copy() if totals == "drop" else np.zeros_like(called)
    # Many such rows are a category, as in a census by sex: Male, Female, Total.
    if totals == "auto" and 0 < called.sum() <= min(max(3, len(rows) / 4), _MAX_SUMMARIES):
        is_mean = matches(words.filter(called), f"(?i)^{_MEANS}")
        total[called] = _sum_up(cells.values[rows], called, is_mean)
    total[-1] |= not called.any() and _is_bare_total(cells, rows)
    if total.any():
        rest = np.flatnonzero(total)[-1] + 1
        total[rest:] = all(_STATISTIC.match(word.as_py()) for word in words[rest:])
        which = f"{grid.where(rows[total])}, starting with {grid.opening(rows[total][0])}"
        said = f"Skipped as totals or means of other rows: {which}."
        notes.append(wording.Guess(said, {"Keep these rows": {"totals": "keep"}}))
    if (doubtful := rows[called & ~total]).size:
        which = f"{grid.where(doubtful)}, starting with {grid.opening(doubtful[0])}"
        said = f"Kept as data, although called a total or a mean: {which}."
        notes.append(wording.Doubt(said, {"Leave these rows out": {"totals": "drop"}}))
    return rows[~total]


def _name_column(kinds: np.ndarray) -> np.ndarray:
    """(n,) each row's first column of text among the first three, or else 0."""
    return (kinds[:, :3] == TEXT).argmax(axis=1)


def _sum_up(values: np.ndarray, called: np.ndarray, is_mean: np.ndarray) -> list[bool]:
    """For each row called a summary, whether it is that of a group beside it or of all rows."""
    places = np.flatnonzero(called)
    groups = [group[1:] if at else group for at, group in enumerate(np.split(values, places))]
    sums = np.array([np.nansum(group, axis=0) for group in groups])
    counts = np.array([np.isfinite(group).sum(axis=0) for group in groups])
    sizes = np.array([len(group) for group in groups])
    filled = np.flatnonzero(sizes)
    extent = np.fmax.reduce(values[~called], initial=np.nan)
    extent -= np.fmin.reduce(values[~called], initial=np.nan)
    verdicts = []
    for at, place in enumerate(places):
        n_above = np.searchsorted(filled, at, side="right")
        spans = [filled[:n_above][-1:], filled[n_above:][:1], filled[:n_above], filled]
        verdicts.append(
            any(
                _agrees(values[place], sums[of].sum(0), counts[of].sum(0), extent, is_mean[at])
                for of in spans
                if sizes[of].sum() >= 2
            )
        )
    return verdicts


def _agrees(
    stated: np.ndarray, sums: np.ndarray, counts: np.ndarray, extent: np.ndarray, is_mean: bool
) -> bool:
    """Whether most stated values are sums, or means, too closely for chance."""
    given = np.isfinite(stated) & (counts > 0)
    last_digit = np.select([stated == stated.round(d) for d in range(4)], 0.1 ** np.arange(4), 1e-4)
    slack = 0.51 * last_digit
    if not is_mean:  # The other columns may hold shares or means.
        is_sum = given & (sums != 0) & (abs(stated - sums) <= slack * np.sqrt(counts))
        return bool(is_sum.sum() >= max(1, given.sum() / 2 + (given.sum() == 2)))
    close = given & (abs(stated - sums / np.maximum(counts, 1)) <= slack)
    # An ordinary row lies this close to the mean with about this probability.
    chance = np.prod(np.minimum(1, 6 * slack[close] / np.maximum(extent[close], 1e-300)))
    return bool(close.sum() > 0.75 * given.sum() and chance < 0.01)


def _is_bare_total(cells: Cells, rows: np.ndarray) -> bool:
    """A last row without a name, as AutoSum leaves it, must be the exact sum in every column."""
    stated = cells.values[rows[-1]]
    given = np.flatnonzero(np.isfinite(stated))
    if len(given) < 2 or np.any(cells.kinds[rows[-1]] == TEXT):
        return False
    above = np.nan_to_num(cells.values[np.ix_(rows[:-1], given[:20])])
    telling = np.count_nonzero(above, axis=0) >= 4
    exact = np.isclose(stated[given[:20]], above.sum(axis=0), rtol=1e-9, atol=0)
    return bool(exact.all() and telling.sum() >= 2)
