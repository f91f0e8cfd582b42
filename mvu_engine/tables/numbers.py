"""Which columns are numeric, and what their cells mean once seen together."""

from collections.abc import Callable

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.cells import (
    CODE,
    COMMA,
    COMMA_OR_GROUP,
    CURRENCIES,
    FIRST_FLAG,
    POINT,
    POINT_OR_GROUP,
    TEXT,
    WHOLE,
    Cells,
    column_counts,
)

NUMERIC_SHARE = 0.8
"""A column is numeric if at least this share of its values are numbers."""

Locate = Callable[[int, int], str]
"""Words for the cell in a row and column: its text, its column and its line."""


def resolve_numbers(
    cells: Cells, decimal: str | None, separator: str | None, locate: Locate
) -> tuple[np.ndarray, str, list[str]]:
    """Correct `cells` in place. Return which columns are numeric, the decimal mark, and notes."""
    notes = _resolve_units(cells, locate)
    if decimal:
        cells.to_text(cells.kinds == (COMMA if decimal == "." else POINT))
    text = cells.kinds == TEXT
    n_numbers, n_texts = column_counts(cells.kinds >= CODE), column_counts(text)
    numeric = n_numbers >= np.maximum(NUMERIC_SHARE * (n_numbers + n_texts), 1)
    comma = np.full(len(numeric), decimal == ",")
    if cells.kinds.max() > POINT:
        comma = comma if decimal else _uses_decimal_comma(cells, numeric, separator, locate, notes)
        notes += _resolve_thousands(cells, numeric, comma, locate)
    if n_texts[numeric].any():
        stray = text & numeric
        notes.append(
            wording.Doubt(
                f"Read as missing: {wording.count(stray.sum(), 'cell')} of text among numbers, "
                f"such as {locate(*_first(stray))}."
            )
        )
    if (doubtful := ~numeric & (n_numbers >= n_texts) & (n_texts > 0)).any():
        notes.append(
            wording.Doubt(
                f"Read as text: {wording.count(doubtful.sum(), 'column')} with many cells "
                f"that are not numbers, such as {locate(*_first(text & doubtful))}. "
                "If such cells stand for missing values, name them as such."
            )
        )
    cells.values[:, ~numeric] = np.nan
    return numeric, "," if (comma & numeric).any() else ".", notes


def _first(mask: np.ndarray) -> tuple[int, int]:
    return divmod(int(mask.argmax()), mask.shape[1])


def _resolve_thousands(
    cells: Cells, numeric: np.ndarray, comma: np.ndarray, locate: Locate
) -> list[str]:
    """1.234 beside decimal commas, and 1,234 beside decimal points, are whole numbers."""
    grouped = cells.kinds == np.where(comma, POINT_OR_GROUP, COMMA_OR_GROUP).astype(np.uint8)
    grouped &= numeric
    if not grouped.any():
        return []
    cells.values[grouped] = np.rint(1000 * cells.values[grouped])
    cells.kinds[grouped], cells.respelt[grouped] = WHOLE, True
    row, column = _first(grouped)
    other = "point" if comma[column] else "comma"
    said = f"{locate(row, column)} has a thousands mark: {cells.values[row, column]:.0f}."
    return [wording.Doubt(said, {f"Read a decimal {other}": {"decimal": other}})]


def _resolve_units(cells: Cells, locate: Locate) -> list[str]:
    """A unit is dropped only if the whole column bears it: 2 kg is not less than 500 g."""
    if not cells.units.max():
        return []
    flagged, notes = cells.units >= FIRST_FLAG, []
    flagged &= ~((cells.units > 0) & ~flagged).any(axis=0)
    # Flags mark some of the values. What stands beside all of them is a unit, or part of a name.
    if (flagged.any(axis=0) & ((cells.units == 0) & (cells.kinds >= CODE)).any(axis=0)).any():
        notes.append(
            f"The flag after the number is ignored in {wording.count(flagged.sum(), 'cell')}, "
            f"as with {locate(*_first(flagged))}."
        )
    else:
        flagged[:] = False
    with_unit = (cells.units > 0) & ~flagged
    unit = cells.units.max(axis=0)
    bare = (cells.units == 0) & (unit <= len(CURRENCIES))
    same = (cells.units == unit) | bare | (cells.kinds < CODE) | (cells.values == 0)
    enough = (cells.kinds >= CODE).sum(axis=0) > (cells.kinds == TEXT).sum(axis=0) * 4
    if (kept := with_unit & same.all(axis=0) & enough).any():
        notes.append(
            f"The unit beside the numbers is ignored in "
            f"{wording.count(kept.any(axis=0).sum(), 'column')}, as with {locate(*_first(kept))}."
        )
    if (mixed := with_unit & ~kept).any():
        cells.to_text(mixed)
        notes.append(
            wording.Doubt(
                f"Read as text: values such as {locate(*_first(mixed))}, since the rest of "
                "the column does not have the same unit."
            )
        )
    return notes


def _uses_decimal_comma(
    cells: Cells, numeric: np.ndarray, separator: str | None, locate: Locate, notes: list[str]
) -> np.ndarray:
    """(p,) by each column's own unambiguous numbers, or else by those of the whole file."""
    point, comma, unsure_point, unsure_comma = (
        (cells.kinds == kind).any(axis=0) & numeric
        for kind in (POINT, COMMA, POINT_OR_GROUP, COMMA_OR_GROUP)
    )
    if (point & comma).any():
        example = locate(*_first((cells.kinds == COMMA) & point & comma))
        notes.append(
            wording.Doubt(
                f"Decimal points and commas are mixed, as with {example}. Both were read."
            )
        )
    undecided = point == comma
    if point.any() != comma.any():
        return np.where(undecided, comma.any(), comma)
    # Where commas separate the fields, a number is quoted for its thousands far more often than
    # for a decimal comma. Points are decimal except where semicolons hint at another custom.
    doubtful = undecided & (
        (unsure_comma & (separator != "," or comma.any()))
        | (unsure_point & (separator == ";" or comma.any()))
    )
    if doubtful.any():
        example = locate(*_first((cells.kinds >= POINT_OR_GROUP) & doubtful))
        raise InputError(
            f"{example} may have a decimal mark or a thousands mark, and the rest of the file "
            "does not tell which. Set the decimal mark."
        )
    if (mixed := undecided & unsure_point & (cells.kinds == WHOLE).any(axis=0)).any():
        example = locate(*_first((cells.kinds == POINT_OR_GROUP) & mixed))
        notes.append(
            wording.Doubt(
                f"{example} was read with a decimal point, but the point may mark thousands.",
                {"Read it as a thousands mark": {"decimal": "comma"}},
            )
        )
    return comma & ~undecided
