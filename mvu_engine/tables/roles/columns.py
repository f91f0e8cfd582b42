"""Columns that are no measurements, each judged alone: IDs, dates, times and numbered classes."""

import re

import numpy as np

from mvu_engine.tables import titles
from mvu_engine.tables.cells import CODE, TEXT, TRUTH, WHOLE, column_counts
from mvu_engine.tables.table import MAX_CLASSES, Table

ID = re.compile(
    r"[uifesp]?id|ids|[ug]uid|zip|zipcode|postcode|phone|isbn|sku|ssn|plz|fips|barcode|seqn|mrn|pmid|"
    r"(user|row|item|customer|patient|sample|subj(ect)?|person|record|order|case|object|obj|geo|pt|"
    r"product|movie|player|store|site|gene|cell|doc|hh|emp|student|session)id|identifier"
)
# As a whole title, these number what was measured, perhaps several times over.
_SUBJECTS = {"subject", "subj", "participant", "patient", "respondent", "individual", "specimen"}
_SUBJECTS |= {"sample", "animal", "user", "customer", "replicate", "fold", "accession", "proband"}
# These also end the names of measurements: "atomic number", "refractive index".
_COUNTER_WORDS = {"number", "no", "nr", "num", "index", "idx", "row", "code", "key", "#", "serial"}
_DATE_WORDS = {"date", "datum", "fecha", "timestamp", "datetime"}
_MOMENT_WORDS = {"time", "at", "ts", "when", "day", "created", "updated", "born", "dob"}
_AXIS_WORDS = {"x", "y", "z", "t", "time", "day", "week", "month", "year", "hour", "age", "dose"}
_TIME_WORDS = {"time", "elapsed", "timestep", "step", "epoch", "frame", "tick", "clock", "runtime"}
_TIME_WORDS |= {"t", "s", "ms", "sec", "secs", "seconds", "minute", "minutes", "hour", "hours"}
_TIME_WORDS |= {"day", "days", "zeit", "temps", "tiempo", "tempo", "timestamp", "millis"}
_OUTCOMES = {"death", "died", "dead", "censor", "censored", "cens", "delta", "relapse"}
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d\d|\d\d?:\d\d")


class Columns:
    """What the rules ask about each column. Each array is (p,)."""

    def __init__(self, table: Table) -> None:
        self.table, self.values, kinds = table, table.cells.values, table.cells.kinds
        self.words = [titles.words(title) for title in table.layout.titles]
        self.n_given = column_counts(kinds >= CODE) * table.numeric
        self.lowest, self.highest = np.fmin.reduce(self.values), np.fmax.reduce(self.values)
        top = self.values[:100]
        self.whole = table.numeric & ~(abs(top - np.rint(top)) > 0).any(axis=0)
        for at in np.flatnonzero(self.whole & (kinds.max(axis=0) > WHOLE)):
            self.whole[at] = not np.any(self.values[:, at] % 1 > 0)
        self.n_fractional = int((table.numeric & ~self.whole).sum())
        # Whole numbers ahead of measurements with decimals, as IDs and classes often stand.
        self.leading = np.cumsum(table.numeric & ~self.whole) == 0
        self.leading &= self.n_fractional >= max(2, self.whole.sum())

    def given(self, at: int) -> np.ndarray:
        return self.values[np.isfinite(self.values[:, at]), at]


def why_no_feature(columns: Columns, at: int) -> str | None:
    table = columns.table
    if not table.numeric[at]:
        row = int(np.argmax(worded := table.cells.kinds[:, at] >= TEXT))
        first = table.grid.cell(table.layout.rows[row], table.layout.columns[at])
        return "empty" if not worded[row] else "dates" if _DATE.match(first) else "text"
    if TRUTH in table.cells.kinds[:9, at]:  # Even if always true, it counts in the Jaccard metric.
        return None
    if columns.lowest[at] == columns.highest[at] and len(table) > 1:
        return "constant"
    if _is_date(columns, at):
        return "dates"
    if columns.whole[at] and _counts_rows(columns, at):
        return "running number"
    if columns.whole[at] and not is_called_classes(columns, at) and _is_id(columns, at):
        return "ID"
    if _is_time(columns, at):
        return "time"
    return "mostly missing" if columns.n_given[at] < len(table) / 2 else None


def _counts_rows(columns: Columns, at: int) -> bool:
    """Whether the column numbers the rows: in order, shuffled, or anew for each group."""
    column, n = columns.values[:, at], len(columns.table)
    if n >= 20 and columns.highest[at] - columns.lowest[at] == n - 1:
        return columns.table.n_distinct(at) == n
    if n < 4 or 1 not in (column[1] - column[0], column[2] - column[1], column[-1] - column[-2]):
        return False
    steps = np.diff(column)
    # The axis of a grid starts anew too, so for that the title has to speak of counting.
    counter = not _COUNTER_WORDS.isdisjoint(columns.words[at][-1:])
    return bool(np.mean(steps == 1) >= 0.8 and (counter or not np.any(steps <= 0)))


def _is_time(columns: Columns, at: int) -> bool:
    """A log's clock: called so, and rising from row to row, perhaps anew for each run."""
    title = columns.table.layout.titles[at]
    words = columns.words[at]
    if _TIME_WORDS.isdisjoint(words) or columns.n_given[at] < 10:
        return False
    unit = titles.words(titles.unit_of(title) or "")
    words = [word for word in words if word not in unit] or words
    if _TIME_WORDS.isdisjoint(words) or columns.table.numeric.sum() < 3:
        return False
    steps = np.diff(columns.given(at))
    steps *= np.sign(np.median(steps))
    # The day of the month starts anew too, and is no clock.
    if np.mean(steps > 0) < 0.9 or (words[0] == "day" and steps.min() < 0):
        return False
    # A table may be sorted by a reaction or survival time, but that rises in uneven steps.
    low, high = np.quantile(steps, [0.25, 0.75])
    is_survival = any(_OUTCOMES.intersection(others) for others in columns.words[:100])
    is_called_so = _TIME_WORDS.issuperset(words) and words != ["t"] and not is_survival
    return bool(high < 1.5 * low or is_called_so)


def _is_date(columns: Columns, at: int) -> bool:
    """Dates in numbers: 20240131, a spreadsheet's count of days, or seconds since 1970."""
    words, low, high = columns.words[at], columns.lowest[at], columns.highest[at]
    if low <= 10_000:
        return False
    if _DATE_WORDS.intersection(words):
        return True
    if _MOMENT_WORDS.intersection(words[-1:]) and (low > 1e8 or 25_000 < low < high < 55_000):
        return True
    if not columns.whole[at]:
        return False
    given = columns.given(at)
    if low > 190000 and high < 210013:  # 202401
        named = not {"month", "period", "yyyymm"}.isdisjoint(words)
        return named and bool(np.all((given % 100 >= 1) & (given % 100 <= 12)))
    for time_digits in (0, 2, 4, 6):
        if low // 10**time_digits > 19000100 and high // 10**time_digits < 21001232:
            month, day = divmod(given // 10**time_digits % 10_000, 100)
            return bool(np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)))
    return False


def _is_frame_index(table: Table, at: int) -> bool:
    """Whether pandas or R wrote its row numbers here, which sampling leaves in no order."""
    title = table.layout.titles[at]
    if title:
        return re.fullmatch(r"Unnamed: 0(\.\d+)?", title) is not None
    return any(table.layout.titles) and (at == 0 or table.dialect.format == "Parquet")


def _is_id(columns: Columns, at: int) -> bool:
    table, words, lowest = columns.table, columns.words[at], columns.lowest[at]
    if CODE in table.cells.kinds[:, at] or _is_frame_index(table, at):
        return True
    counter = bool(words) and words[-1] in _COUNTER_WORDS
    if words and (ID.fullmatch(words[-1]) or words[0] in ("id", "zip", "postal")):
        return True
    if " ".join(words[: len(words) - counter]) in _SUBJECTS:
        return True
    untitled = not words and (at == 0 or (at < 3 and columns.leading[at]))
    if not (counter or at == 0 or untitled or lowest >= 1e7):
        return False
    # Amounts vary in their number of digits. Account numbers and the like do not.
    same_length = lowest >= 1 and int(np.log10(lowest)) == int(np.log10(columns.highest[at]))
    if untitled and columns.leading[at + 1 :][:1].any() and _is_id(columns, at + 1):
        return True  # A family or a site, ahead of the ID within it.
    if table.n_distinct(at) < 0.9 * columns.n_given[at] or counter:
        return counter and table.n_distinct(at) >= 0.9 * columns.n_given[at]
    if columns.n_given[at] < 10:
        return False
    if untitled and (lowest >= 1e4 or np.all(np.diff(columns.given(at)) > 0)):
        return True
    least = 100 if untitled and columns.leading[at] else 1e5 if at == 0 else 1e8
    return bool(same_length and lowest >= least)


def is_called_classes(columns: Columns, at: int) -> bool:
    table, words = columns.table, columns.words[at]
    # scikit-learn's y, unless it is a coordinate.
    is_y = words == ["y"] and ["x"] not in columns.words and holds_codes(columns, at)
    if not is_y and not titles.names_classes(table.layout.titles[at]):
        return False
    return table.n_distinct(at) <= min(MAX_CLASSES if words == ["target"] else 1000, len(table) - 1)


def holds_codes(columns: Columns, at: int) -> bool:
    """Whether the values are such as 0, 1, 2 or −1, 1, each on several rows."""
    low, high = columns.lowest[at], columns.highest[at]
    if not columns.whole[at] or low not in (-1, 0, 1) or high > MAX_CLASSES:
        return False
    n_values = columns.table.n_distinct(at)
    return n_values <= len(columns.table) / 4 and n_values >= high - max(low, 0) + (low >= 0)


def is_classes(columns: Columns, at: int) -> bool:
    """Numbered classes: called so, or at an end of the table and unlike the other columns."""
    table, n_numeric = columns.table, columns.n_fractional + columns.whole.sum()
    if not columns.whole[at] or (n_numeric < 3 and at not in table.source.uses):
        return False
    if is_called_classes(columns, at):
        return True
    last = len(table.columns) - 1
    if at in table.source.uses:
        return table.n_distinct(at) <= min(MAX_CLASSES, len(table) / 2)
    if at not in (0, 1, last) or (at == 1 and not why_no_feature(columns, 0)):
        return False
    if columns.words[at]:
        # Under an unknown title, the rows must also come class by class.
        in_blocks = np.count_nonzero(np.diff(columns.values[:, at])) < table.n_distinct(at)
        plain = _AXIS_WORDS.isdisjoint(columns.words[at]) and columns.n_fractional >= 2
        return bool(in_blocks and plain and holds_codes(columns, at))
    # Files without a header have their class last by custom, or else first.
    if at != last and (not table.numeric[last] or is_classes(columns, last)):
        return False
    others = [other for other in np.flatnonzero(table.numeric)[:200] if other != at]
    usual = np.quantile([table.n_distinct(other) for other in others], 0.5, method="lower")
    few = table.n_distinct(at) <= min(
        MAX_CLASSES, len(table) / 4, usual * (0.5 if n_numeric < 30 else 0.75)
    )
    # Among counts and pixels, a column that is nearly always 0 is just another.
    few &= bool(columns.n_fractional or np.mean(columns.values[:, at] == 0) < 0.8)
    return bool(few and (holds_codes(columns, at) or (at == last and table.n_distinct(at) <= 20)))
