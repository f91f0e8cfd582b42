"""Numbers that may stand for a missing value, such as −999, or 9 among 0, 1 and 2."""

from collections.abc import Sequence

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.cells import GAP
from mvu_engine.tables.roles.columns import Columns
from mvu_engine.tables.table import Table

_BELOW = (-99, -999, -9999, -99999, -999.9, -999.25)
"""These are suspect even once."""
_OTHERS = (9, 99, 999, 9999, 99999, -1, -9)


def _stands_apart(values: np.ndarray, code: float) -> np.ndarray:
    """(p,) whether each column holds the code, and its other values keep well away from it."""
    held = values == code
    others = np.where(held, np.nan, values)
    if code < 0:
        apart = np.fmin.reduce(others) > (0 if code == -1 else code / 2)
    else:
        apart = np.fmax.reduce(others) < 0.8 * code
    return apart & held.any(axis=0)


def read_as_missing(table: Table, codes: Sequence[str]) -> None:
    """Make gaps of these numbers, but only in the columns where they stand apart."""
    for text in codes:
        try:
            code = float(text)
        except ValueError:
            raise InputError(f"A missing code is a number, not {wording.quote(text)}.") from None
        values = table.cells.values
        columns = _stands_apart(values, code)
        gaps = (values == code) & columns
        table.cells.kinds[gaps], values[gaps] = GAP, np.nan
        names = [table.columns[at] for at in np.flatnonzero(columns)]
        table.notes.append(f"Read {code:g} as missing in {wording.names(names) or 'no column'}.")


def notes(columns: Columns) -> list[str]:
    table, found = columns.table, []
    is_feature = np.array([name not in table.left_out for name in table.columns]) & table.numeric
    for code in (*_BELOW, *_OTHERS):
        extreme = columns.lowest if code < 0 else columns.highest
        tried = np.flatnonzero(
            (extreme == code) & (table.numeric if code in _BELOW else is_feature)
        )
        if not len(tried):
            continue
        tried = tried[_stands_apart(columns.values[:, tried], code)]
        if code in _OTHERS:
            tried = np.array([at for at in tried if table.n_distinct(at) > 2], dtype=int)
        held = columns.values[:, tried] == code
        # In the tail of counts, 8 is commoner than 9.
        nearer = code - np.sign(code) if abs(code) > 1 else np.nan
        chance = 0 if code in _BELOW else 2 + 3 * np.sum(columns.values[:, is_feature] == nearer)
        if held.sum() > chance:
            found.append(_note(table, code, tried, held))
    return found


def _note(table: Table, code: float, columns: np.ndarray, held: np.ndarray) -> str:
    """`missing_values` applies to every column, so it is offered only if no other has the code."""
    only_there = np.sum(table.cells.values == code) == held.sum()
    switch: dict[str, object] = (
        {"missing_values": [*table.dialect.missing_values, f"{code:g}"]}
        if only_there
        else {"missing_codes": [*table.dialect.missing_codes, f"{code:g}"]}
    )
    words = "Read it as missing"
    if len(columns) > 1 and held.any(axis=1).mean() > 0.2:
        words, switch["missing"] = f"{words}, and impute", "impute"
    names = wording.names([table.columns[at] for at in columns], 3)
    said = (
        f"{code:g} stands apart from the other values in {names}, and may be a code for a missing "
        f"value. It was read as a number, in {wording.count(int(held.sum()), 'cell')}."
    )
    return wording.Doubt(said, {words: switch})
