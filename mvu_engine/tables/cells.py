"""What each cell holds, judged alone: a number in some spelling, a gap, or text."""

import re
import unicodedata
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine.tables.grid import BATCH, WRITTEN, Grid, part, span

# The kinds of cell. From CODE on they are numbers.
BLANK, GAP, TEXT = 0, 1, 2
CODE = 3  # 007, or more digits than a spreadsheet keeps
TRUTH = 4  # True or False
WHOLE = 5  # 12
EXACT = 6  # stored as a number, or 1e-3: it says nothing about the decimal mark
POINT, COMMA = 7, 8  # 1.5 or 1,234.5; 1,5 or 1.234,5
POINT_OR_GROUP, COMMA_OR_GROUP = 9, 10  # 1.234; 1,234: read as decimals until more is known

GAPS = ("na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "?", "\\n")
"""What stands for a missing value in any column, in lower case."""
_NUMERIC_GAPS = (
    *("-", "--", "---", "–", "—", ".", "..", "...", "*", ":", "none", "nil", "missing", "unknown"),
    *("n.a.", "n.a", "nd", "n.d.", "nat", "inf", "+inf", "-inf", "infinity", "-infinity", "∞"),
    *("#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"),
    *(f": {flag}" for flag in "cuz"),
)

CURRENCIES = ("$", "€", "£", "¥", "₹", "₩")
"""Their codes in `Cells.units` are 1, 2, ... Accountants put one only beside the first amount."""

FIRST_FLAG = 128
"""From this code in `Cells.units` on, the word beside a number may be a flag: 101.9 e, 12.3*."""
# Statistical offices mark values as estimated, provisional and the like.
_FLAG = re.compile(
    r"(?<=\d)( ?([*†‡]{1,3}|\([a-zA-Z]{1,2}\)|\[[a-zA-Z]{1,2}\])| [bcdefpruEPR]{1,3})$"
)

_TRUTHS = {"false": 0, "true": 1, "falsch": 0, "wahr": 1, "faux": 0, "vrai": 1}
_TOP = 100
"""The rows that may hold titles and headers."""
_CACHED = 2**16
"""So many numbers stay in the processor's cache."""
_USUAL_GAPS = pa.array(["", "NA", "N/A", "?", "null", "NULL"])

_NUMBER = r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|nan|NaN|inf)"
_ENTRY = rf"({_NUMBER}|\.\.\.)"
# As JSON, NumPy, R and PostgreSQL write it. A few numbers without brackets may be a date or a code.
VECTOR = (
    rf"^[\[({{\s]+{_ENTRY}(\]*[\s,;|][\s,\[\]]*{_ENTRY})+[\])}}\s,]+$"
    rf"|^{_NUMBER}([\s,;|]+{_NUMBER}){{7,}}$"
)
OPENS_VECTOR = r"^(array\(|tensor\(|c)?[\[({]+\s*(np\.\w+\()?[-+.\deE]+\)?[\s,]+[-+.\dn]"

_SIMPLE = r"^[-+]?([0-9]+(\.[0-9]*|,[0-9]+)?|[.,][0-9]+)([eE][-+]?[0-9]+)?$"
_UNSURE = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_CODE = r"^(0[0-9]+|[-+]?[0-9]{16,})$"
_MAYBE_FORMATTED = (
    r"^((\PL{0,3}|\p{Sc} *[-(]?|R\$ ?|[A-Z]{3} -?)\p{Nd}.{0,30}|\p{Sc} *-|- *\p{Sc})$"
)
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_FORMATTED = re.compile(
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
        return Cells(*(part(array, rows, columns) for array in vars(self).values()))

    def to_text(self, mask: Any) -> None:
        self.kinds[mask], self.values[mask] = TEXT, np.nan
        self.respelt[mask], self.units[mask] = False, 0


def classify(grid: Grid, missing_values: Sequence[str] = ()) -> Cells:
    n, written = len(grid.lines), np.flatnonzero(grid.types == WRITTEN)
    flat = Cells(*(np.zeros(n * grid.width, kind) for kind in (np.uint8, float, bool, np.uint8)))
    cells = Cells(*(array.reshape(n, grid.width, order="F") for array in vars(flat).values()))
    with ThreadPoolExecutor(min(4, pa.cpu_count())) as pool:  # Arrow and NumPy release the GIL.
        if grid.numbers is not None:
            numbers = grid.numbers.ravel("F")
            blocks = (slice(at, at + _CACHED) for at in range(0, len(numbers), _CACHED))
            list(pool.map(lambda at: _read_stored(numbers[at], at, flat), blocks))
        elif n > 5 * _TOP:
            bodies = (slice(at + _TOP, at + n) for at in range(0, len(flat.kinds), n))
            list(pool.map(lambda at: _read_plain(grid.cells[at], at, flat), bodies))
    unread = (cells.kinds[:, span(written)] == BLANK).ravel("F")
    gaps = pa.array([*GAPS, *_NUMERIC_GAPS, *(word.lower() for word in missing_values)])
    units = {unit: code for code, unit in enumerate(("", *CURRENCIES))}
    pending = np.flatnonzero(unread)
    for start in range(0, len(pending), BATCH):
        batch = pending[start : start + BATCH]
        texts, at = grid.cells.take(batch), written[batch // n] * n + batch % n
        simple = _matches_number(texts, _SIMPLE)
        _read_simple(texts.filter(simple), at[simple], flat)
        _read_others(texts.filter(~simple), at[~simple], flat, gaps, units)
    if missing_values:
        declared = np.isin(flat.values, [_read_formatted(word)[1] for word in missing_values])
        flat.kinds[declared], flat.values[declared] = GAP, np.nan
    # Where other cells have no unit, "400nm" is a title and "(3 rows)" a remark.
    if len(units) > 1 + len(CURRENCIES):
        with_unit = cells.units > len(CURRENCIES)
        fill = (cells.kinds[:_TOP] != BLANK).sum(axis=1)
        below_top = int(np.argmax(fill > fill.max() / 2)) + 1
        with_unit[below_top:] &= cells.units[below_top:] < FIRST_FLAG
        plain = (cells.kinds >= TEXT) & (cells.units == 0) & (cells.values != 0)
        cells.to_text(with_unit & (plain.sum(axis=0) > with_unit.sum(axis=0)))
    return cells


def column_counts(mask: np.ndarray) -> np.ndarray:
    """``mask.sum(axis=0)``, several times faster on long columns."""
    if len(mask) < 1000:
        return mask.sum(axis=0)
    return np.array([np.count_nonzero(column) for column in mask.T], dtype=int)


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def _matches_number(texts: pa.Array, pattern: str) -> np.ndarray:
    """`matches`, without trying the cells that have a small letter in first or second place."""
    starts = pc.binary_slice(texts.cast(pa.binary()), 0, 2).dictionary_encode()
    is_word = [re.match(b"[A-Z]?[a-z]", it) is not None for it in starts.dictionary.to_pylist()]
    found = ~np.array(is_word, dtype=bool)[starts.indices.to_numpy()]
    found[found] = matches(texts.filter(found), pattern)
    return found


def _store(into: Cells, at: np.ndarray | slice, kinds: np.ndarray, values: np.ndarray) -> None:
    # Some programs write the largest float for "no data", and any sum with it overflows.
    if not (usable := abs(values) <= 1e300).all():
        huge = np.isfinite(values) | (kinds == TEXT)
        kinds = np.where(usable | (kinds == BLANK), kinds, np.where(huge, TEXT, GAP))
        values = np.where(usable, values, np.nan)
    into.kinds[at], into.values[at] = kinds, values


def _whole_or(kind: int, values: np.ndarray) -> np.ndarray:
    return np.uint8(kind) - np.uint8(kind - WHOLE) * (values == np.rint(values))


def _read_stored(values: np.ndarray, at: slice, into: Cells) -> None:
    with np.errstate(invalid="ignore"):  # A damaged file may hold a signalling NaN.
        _store(into, at, _whole_or(EXACT, values) * (values == values), values)


def _read_plain(texts: pa.Array, at: np.ndarray | slice, into: Cells) -> None:
    """The quick way, if Arrow can read all of a column but its gaps. What is left stays BLANK."""
    try:
        texts[:_TOP].cast(pa.float64())  # Failing is slow, so fail early.
        values = texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        if isinstance(at, slice):
            given = ~pc.is_in(texts, _USUAL_GAPS).to_numpy(zero_copy_only=False)
            _read_plain(texts.filter(given), at.start + np.flatnonzero(given), into)
        return
    # Where the point is plainly decimal, no cell needs a closer look.
    if (_kinds(texts[:_TOP], values[:_TOP]) == POINT).any():
        _store(into, at, _whole_or(POINT, values), values)
    else:
        _store(into, at, _kinds(texts, values), values)


def _read_simple(texts: pa.Array, at: np.ndarray, into: Cells) -> None:
    comma = pc.find_substring(texts, ",").to_numpy() >= 0
    dotted = pc.replace_substring(texts, ",", ".") if comma.any() else texts
    values = dotted.cast(pa.float64()).to_numpy()
    _store(into, at, _kinds(dotted, values) + comma * np.uint8(COMMA - POINT), values)
    into.respelt[at] = comma


def _kinds(texts: pa.Array, values: np.ndarray) -> np.ndarray:
    """Of numbers that are written with a decimal point or with none."""
    length, point = pc.binary_length(texts).to_numpy(), pc.find_substring(texts, ".").to_numpy()
    kinds = np.where(point >= 0, np.uint8(POINT), _whole_or(EXACT, values))
    maybe = np.flatnonzero((point > 0) & (length - point == 4))
    kinds[maybe[matches(texts.take(maybe), _UNSURE)]] = POINT_OR_GROUP
    zero_first = pc.starts_with(texts, "0").to_numpy(zero_copy_only=False)
    maybe = np.flatnonzero((kinds == WHOLE) & ((zero_first & (length > 1)) | (length > 15)))
    kinds[maybe[matches(texts.take(maybe), _CODE)]] = CODE
    return kinds


def _read_others(
    texts: pa.Array, at: np.ndarray, into: Cells, gaps: pa.Array, units: dict[str, int]
) -> None:
    into.kinds[at], into.values[at] = TEXT, np.nan
    lower = pc.utf8_lower(texts)
    truth = pc.index_in(lower, pa.array(_TRUTHS, texts.type)).fill_null(-1).to_numpy()
    _store(into, at[truth >= 0], np.array(TRUTH), np.take([*_TRUTHS.values()], truth[truth >= 0]))
    gap = pc.is_in(lower, gaps.cast(texts.type)).to_numpy(zero_copy_only=False)
    into.kinds[at[gap]] = GAP
    into.kinds[at[pc.binary_length(texts).to_numpy() == 0]] = BLANK
    maybe = _matches_number(texts, _MAYBE_FORMATTED) & ~gap
    if not maybe.any():
        return
    encoded = texts.filter(maybe).dictionary_encode()
    kinds, values, words = zip(*map(_read_formatted, encoded.dictionary.to_pylist()), strict=True)
    codes = [
        units.setdefault(word, min(len(units), FIRST_FLAG - 1) + FIRST_FLAG * word.startswith("\0"))
        for word in words
    ]
    at, which = at[maybe], encoded.indices.to_numpy()
    _store(into, at, np.array(kinds)[which], np.array(values)[which])
    into.units[at] = np.array(codes)[which]
    into.respelt[at] = into.kinds[at] != TEXT


def _read_formatted(text: str) -> tuple[int, float, str]:
    """Kind, value and unit of such as "1,234.5", "(12)", "−3", "$ 4" or "5 mm"."""
    if re.search(r"\d[²³¹⁰-⁹]", text):  # Normalising would turn 10² into 102.
        return TEXT, np.nan, ""
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS).split())
    if flag := _FLAG.search(text):
        kind, value, unit = _read_formatted(text[: flag.start()])
        return (TEXT, np.nan, "") if unit or kind == TEXT else (kind, value, f"\0{flag[0]}")
    # A spreadsheet's accounting format writes "$ (12)" for -12 and "$ -" for 0.
    if text.strip("- ") in CURRENCIES:
        return WHOLE, 0.0, text.strip("- ")
    text = re.sub(r"^([$€£¥₹₩]) ?\(", r"(\1", text)
    bracketed = text.startswith("(") and text.endswith(")")
    parts = _FORMATTED.fullmatch(text[1:-1] if bracketed else text)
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
