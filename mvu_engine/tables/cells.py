"""What each cell holds, judged alone: a number in some spelling, a gap, or text."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine.tables.grid import BATCH, Grid

# The kinds of cell. From CODE on they are numbers.
BLANK, GAP, TEXT = 0, 1, 2
CODE = 3  # 007, or more digits than a spreadsheet keeps
WHOLE = 4  # 12
EXACT = 5  # stored as a number, or 1e-3: it says nothing about the decimal mark
POINT, COMMA = 6, 7  # 1.5 or 1,234.5; 1,5 or 1.234,5
POINT_OR_GROUP, COMMA_OR_GROUP = 8, 9  # 1.234; 1,234: read as decimals until more is known

GAPS = ("na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "?", "\\n")
"""What stands for a missing value in any column, in lower case."""
_NUMERIC_GAPS = (
    *("-", "--", "---", "–", "—", ".", "..", "...", "*", ":", "none", "nil", "missing", "unknown"),
    *("n.a.", "n.a", "nd", "n.d.", "nat", "inf", "+inf", "-inf", "infinity", "-infinity", "∞"),
    *("#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"),
)

CURRENCIES = ("$", "€", "£", "¥", "₹", "₩")
"""Their codes in `Cells.units` are 1, 2, ... Accountants put one only beside the first amount."""

_SIMPLE = r"^[-+]?([0-9]+(\.[0-9]*|,[0-9]+)?|[.,][0-9]+)([eE][-+]?[0-9]+)?$"
_UNSURE = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_CODE = r"^(0[0-9]+|[-+]?[0-9]{16,})$"
_MAYBE_DRESSED = r"^((\PL{0,3}|\p{Sc} *[-(]?|R\$ ?|[A-Z]{3} -?)\p{Nd}.{0,30}|\p{Sc} *-|- *\p{Sc})$"
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_DRESSED = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥₹₩]|R\$|USD |EUR |GBP |CHF )? ?(?P<inner_sign>-?)"
    r"(?P<digits>[0-9]([0-9.,' ]*[0-9])?|[.,][0-9]+)(?P<power>[eED][-+]?[0-9]+)?(?P<last_sign>-?)"
    r" ?(?P<after>[%‰$€£¥]|°[CF]?|[^\W\d_]{1,5}(/[^\W\d_]{1,3})?|(?<= )[^\W\d_]{1,3}[23])?"
)
_GROUPED = (
    (re.compile(r"[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d+)?"), ",", POINT),
    (re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?"), ".", COMMA),
)
_SPACED = re.compile(r"[1-9]\d{0,2}([ ']\d{3})+([.,]\d+)?")
_PLAIN_SIGNS = str.maketrans("−–’", "--'")


@dataclass(frozen=True, eq=False)
class Cells:
    """Each array is (n, p).

    Attributes
    ----------
    kinds : one of this module's kinds.
    values : the number, or NaN.
    respelt : numbers that a program would not read as they are written.
    units : 0, or a number that stands for the unit or currency beside the value.
    """

    kinds: np.ndarray
    values: np.ndarray
    respelt: np.ndarray
    units: np.ndarray

    def block(self, rows: np.ndarray, columns: np.ndarray) -> "Cells":
        at = np.ix_(rows, columns)
        return Cells(self.kinds[at], self.values[at], self.respelt[at], self.units[at])

    def to_text(self, mask: np.ndarray) -> None:
        self.kinds[mask], self.values[mask] = TEXT, np.nan
        self.respelt[mask], self.units[mask] = False, 0


def classify(grid: Grid, missing_values: Sequence[str]) -> Cells:
    size = len(grid.cells)
    flat = Cells(
        np.full(size, TEXT, np.uint8),
        np.full(size, np.nan),
        np.zeros(size, bool),
        np.zeros(size, np.uint8),
    )
    gaps = pa.array([*GAPS, *_NUMERIC_GAPS, *(word.lower() for word in missing_values)])
    units = {unit: code for code, unit in enumerate(("", *CURRENCIES))}
    for start in range(0, size, BATCH):
        texts = grid.cells.slice(start, BATCH)
        simple = _matches(texts, _SIMPLE)
        _read_simple(texts.filter(simple), start + np.flatnonzero(simple), flat)
        _read_others(texts.filter(~simple), start + np.flatnonzero(~simple), flat, gaps, units)
    declared = [_read_dressed(word)[1] for word in missing_values]
    unusable = np.isinf(flat.values) | np.isin(flat.values, declared)
    flat.kinds[unusable], flat.values[unusable] = GAP, np.nan
    if grid.typed is not None:
        flat.kinds[grid.typed.ravel() & (flat.kinds >= POINT)] = EXACT
    cells = Cells(*(array.reshape(-1, grid.width) for array in vars(flat).values()))
    # Some programs write the largest float for "no data", and any sum with it overflows.
    cells.to_text((cells.values > 1e300) | (cells.values < -1e300))
    # Where other cells have no unit, "400nm" is a title and "(3 rows)" a remark.
    with_unit = cells.units > len(CURRENCIES)
    if with_unit.any():
        plain = (cells.kinds >= TEXT) & (cells.units == 0) & (cells.values != 0)
        cells.to_text(with_unit & (plain.sum(axis=0) > with_unit.sum(axis=0)))
    return cells


def _matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def _read_simple(texts: pa.Array, at: np.ndarray, into: Cells) -> None:
    """Nearly every number takes this path, on which Python touches no single cell."""
    length = pc.binary_length(texts).to_numpy()
    point, comma = (pc.find_substring(texts, mark).to_numpy() for mark in ".,")
    dotted = pc.replace_substring(texts, ",", ".") if (comma >= 0).any() else texts
    values = dotted.cast(pa.float64()).to_numpy()
    plain = np.where(values == np.rint(values), WHOLE, EXACT)
    kinds = np.select([point >= 0, comma >= 0], [POINT, COMMA], plain)
    mark = np.maximum(point, comma)
    maybe = np.flatnonzero((mark > 0) & (length - mark == 4))
    kinds[maybe[_matches(texts.take(maybe), _UNSURE)]] += POINT_OR_GROUP - POINT
    zero_first = pc.starts_with(texts, "0").to_numpy(zero_copy_only=False)
    maybe = np.flatnonzero((kinds == WHOLE) & ((zero_first & (length > 1)) | (length > 15)))
    kinds[maybe[_matches(texts.take(maybe), _CODE)]] = CODE
    into.kinds[at], into.values[at], into.respelt[at] = kinds, values, comma >= 0


def _read_others(
    texts: pa.Array, at: np.ndarray, into: Cells, gaps: pa.Array, units: dict[str, int]
) -> None:
    gap = pc.is_in(pc.utf8_lower(texts), gaps.cast(texts.type)).to_numpy(zero_copy_only=False)
    into.kinds[at[gap]] = GAP
    into.kinds[at[pc.binary_length(texts).to_numpy() == 0]] = BLANK
    maybe = _matches(texts, _MAYBE_DRESSED) & ~gap
    if not maybe.any():
        return
    encoded = texts.filter(maybe).dictionary_encode()
    kinds, values, words = zip(*map(_read_dressed, encoded.dictionary.to_pylist()), strict=True)
    codes = [units.setdefault(word, min(len(units), 255)) for word in words]
    at, which = at[maybe], encoded.indices.to_numpy()
    into.kinds[at], into.values[at] = np.array(kinds)[which], np.array(values)[which]
    into.units[at] = np.array(codes)[which]
    into.respelt[at] = into.kinds[at] != TEXT


def _read_dressed(text: str) -> tuple[int, float, str]:
    """Kind, value and unit of such as "1,234.5", "(12)", "−3", "$ 4" or "5 mm"."""
    if re.search(r"\d[²³¹⁰-⁹]", text):  # Normalising would turn 10² into 102.
        return TEXT, np.nan, ""
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS).split())
    # A spreadsheet's accounting format writes "$ (12)" for -12 and "$ -" for 0.
    if text.strip("- ") in CURRENCIES:
        return WHOLE, 0.0, text.strip("- ")
    text = re.sub(r"^([$€£¥₹₩]) ?\(", r"(\1", text)
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _DRESSED.fullmatch(text[1:-1] if bracketed else text)
    if parts is None or _MONTH.match(parts["after"] or ""):
        return TEXT, np.nan, ""
    kind, digits = _ungrouped(parts["digits"])
    n_minus = bracketed + (parts["sign"] + parts["inner_sign"] + parts["last_sign"]).count("-")
    if kind == TEXT or n_minus > 1:
        return TEXT, np.nan, ""
    value = float(digits + (parts["power"] or "").replace("D", "e")) * (-1 if n_minus else 1)
    if parts["power"] and kind in (WHOLE, POINT_OR_GROUP, COMMA_OR_GROUP):
        kind = EXACT
    return kind, value, (parts["before"] or "") + (parts["after"] or "")


def _ungrouped(digits: str) -> tuple[int, str]:
    if re.match(_UNSURE, digits):
        return POINT_OR_GROUP if "." in digits else COMMA_OR_GROUP, digits.replace(",", ".")
    for pattern, group_mark, kind in _GROUPED:
        if pattern.fullmatch(digits):
            return kind, digits.replace(group_mark, "").replace(",", ".")
    if _SPACED.fullmatch(digits):
        digits = re.sub("[ ']", "", digits)
    if not re.match(_SIMPLE, digits):
        return TEXT, digits
    return POINT if "." in digits else COMMA if "," in digits else WHOLE, digits.replace(",", ".")
