"""Suggesting what each column is for: a feature, the label, the rows' names, or nothing."""

import re

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import titles
from mvu_engine.tables.cells import CODE, TEXT, TRUTH, WHOLE, column_counts
from mvu_engine.tables.table import MAX_CLASSES, TEXT_SAMPLE, Table

_ID = re.compile(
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
_NAME_WORDS = {"name", "names", "title"}
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d\d|\d\d?:\d\d")
_SENTINELS = (-99, -999, -9999, -99999, -999.9, -999.25)
_COLUMNS_TRIED = 200


class _Columns:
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


def suggest_roles(table: Table) -> None:
    """Fill in the table's features, label, names and actions, and say what was left out."""
    columns, source = _Columns(table), table.source
    reasons = dict(source.uses)
    for at in range(len(table.columns)):
        if at not in source.features and reasons.get(at) in (
            None,
            "metadata",
            "labels file",
            "index",
        ):
            why = _why_no_feature(columns, at) or ("classes" if _is_classes(columns, at) else None)
            if why := why or reasons.get(at) or ("metadata" if source.features else None):
                reasons[at] = why
    free = [at for at in range(len(table.columns)) if reasons.get(at) in (None, "text", "classes")]
    actions = next((at for at in free if columns.words[at] in (["action"], ["actions"])), None)
    label = _label(columns, {at: why for at, why in reasons.items() if at != actions})
    names = _names(columns, reasons, label)
    roles = ((names, "names"), (actions, "actions"), (label, "label"))
    reasons |= {at: role for at, role in roles if at is not None and reasons.get(at) != "ID"}
    table.label, table.names, table.actions = (
        None if at is None else table.columns[at] for at in (label, names, actions)
    )
    table.left_out = {table.columns[at]: reasons[at] for at in sorted(reasons)}
    table.features = [name for name in table.columns if name not in table.left_out]
    if table.left_out:
        table.notes.append(_left_out_note(table))
    if not source.features:
        table.notes += _sentinel_notes(columns) + _possible_classes(columns, reasons)


def _left_out_note(table: Table) -> str:
    by_reason: dict[str, list[str]] = {}
    for name, why in table.left_out.items():
        by_reason.setdefault(why, []).append(name)
    listed = "; ".join(f"{wording.names(group)} ({why})" for why, group in by_reason.items())
    return f"Not suggested as features: {listed}."


def _sentinel_notes(columns: _Columns) -> list[str]:
    notes: list[str] = []
    for at in np.flatnonzero(np.isin(columns.lowest, _SENTINELS))[:3]:
        given, lowest = columns.given(at), columns.lowest[at]
        if np.all(given[given > lowest] > lowest / 2):
            name, gaps = columns.table.columns[at], columns.table.dialect.missing_values
            switch = {"Read it as missing": {"missing_values": [*gaps, f"{lowest:g}"]}}
            said = f"{wording.quote(name)} holds {lowest:g}, which may stand for a missing value."
            notes.append(wording.Doubt(f"{said} It was read as a number.", switch))
    return notes


def _why_no_feature(columns: _Columns, at: int) -> str | None:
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
    if columns.whole[at] and not _is_called_classes(columns, at) and _is_id(columns, at):
        return "ID"
    return "mostly missing" if columns.n_given[at] < len(table) / 2 else None


def _counts_rows(columns: _Columns, at: int) -> bool:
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


def _is_date(columns: _Columns, at: int) -> bool:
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


def _is_id(columns: _Columns, at: int) -> bool:
    table, words, lowest = columns.table, columns.words[at], columns.lowest[at]
    if CODE in table.cells.kinds[:, at] or _is_frame_index(table, at):
        return True
    counter = bool(words) and words[-1] in _COUNTER_WORDS
    if words and (_ID.fullmatch(words[-1]) or words[0] in ("id", "zip", "postal")):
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


def _is_called_classes(columns: _Columns, at: int) -> bool:
    table, words = columns.table, columns.words[at]
    # scikit-learn's y, unless it is a coordinate.
    is_y = words == ["y"] and ["x"] not in columns.words and _holds_codes(columns, at)
    if not is_y and not titles.names_classes(table.layout.titles[at]):
        return False
    return table.n_distinct(at) <= min(MAX_CLASSES if words == ["target"] else 1000, len(table) - 1)


def _holds_codes(columns: _Columns, at: int) -> bool:
    """Whether the values are such as 0, 1, 2 or −1, 1, each on several rows."""
    low, high = columns.lowest[at], columns.highest[at]
    if not columns.whole[at] or low not in (-1, 0, 1) or high > MAX_CLASSES:
        return False
    n_values = columns.table.n_distinct(at)
    return n_values <= len(columns.table) / 4 and n_values >= high - max(low, 0) + (low >= 0)


def _is_classes(columns: _Columns, at: int) -> bool:
    """Numbered classes: called so, or at an end of the table and unlike the other columns."""
    table, n_numeric = columns.table, columns.n_fractional + columns.whole.sum()
    if not columns.whole[at] or (n_numeric < 3 and at not in table.source.uses):
        return False
    if _is_called_classes(columns, at):
        return True
    last = len(table.columns) - 1
    if at in table.source.uses:
        return table.n_distinct(at) <= min(MAX_CLASSES, len(table) / 2)
    if at not in (0, 1, last) or (at == 1 and not _why_no_feature(columns, 0)):
        return False
    if columns.words[at]:
        # Under an unknown title, the rows must also come class by class.
        in_blocks = np.count_nonzero(np.diff(columns.values[:, at])) < table.n_distinct(at)
        plain = _AXIS_WORDS.isdisjoint(columns.words[at]) and columns.n_fractional >= 2
        return bool(in_blocks and plain and _holds_codes(columns, at))
    # Files without a header have their class last by custom, or else first.
    if at != last and (not table.numeric[last] or _is_classes(columns, last)):
        return False
    others = [other for other in np.flatnonzero(table.numeric)[:200] if other != at]
    usual = np.quantile([table.n_distinct(other) for other in others], 0.5, method="lower")
    few = table.n_distinct(at) <= min(
        MAX_CLASSES, len(table) / 4, usual * (0.5 if n_numeric < 30 else 0.75)
    )
    # Among counts and pixels, a column that is nearly always 0 is just another.
    few &= bool(columns.n_fractional or np.mean(columns.values[:, at] == 0) < 0.8)
    return bool(few and (_holds_codes(columns, at) or (at == last and table.n_distinct(at) <= 20)))


def _possible_classes(columns: _Columns, reasons: dict[int, str]) -> list[str]:
    """A lone column of codes among measurements may be classes under a title that is not known."""
    whole = [int(at) for at in np.flatnonzero(columns.whole) if at not in reasons]
    if len(whole) != 1 or columns.n_fractional < 2 or not _holds_codes(columns, at := whole[0]):
        return []
    name = columns.table.columns[at]
    said = f"{wording.quote(name)} was taken as a feature, but its numbers may stand for classes."
    note = wording.Doubt(said, {"Take it as the label": {"label": name}})
    return [] if TRUTH in columns.table.cells.kinds[:, at] else [note]


def _label(columns: _Columns, reasons: dict[int, str]) -> int | None:
    """A column of few classes: one declared or called so, or the last one, or the first."""
    table = columns.table
    if declared := [at for at, why in reasons.items() if why == "label"]:
        return declared[0]
    found = sorted(at for at, why in reasons.items() if why in ("text", "classes"))[:_COLUMNS_TRIED]
    named = [at for at in found if titles.names_classes(table.layout.titles[at])]
    named.sort(key=lambda at: not {"label", "class", "target"}.intersection(columns.words[at]))
    last = [at for at in found if at == len(table.columns) - 1]
    for at in [*named, *last, *found]:
        limit = min(MAX_CLASSES, len(table) - 1 if at in named else len(table) // 2)
        complete = np.mean(table.cells.kinds[:, at] >= TEXT) > 0.5
        if complete and 2 <= table.n_distinct(at) <= limit:
            return at
    return None


def _names(columns: _Columns, reasons: dict[int, str], label: int | None) -> int | None:
    """Text that nearly tells the rows apart, or else an ID."""
    table, words = columns.table, columns.words
    if declared := [at for at, why in reasons.items() if why == "names"]:
        return declared[0]
    texts = [at for at, why in reasons.items() if why == "text" and at != label]
    texts = sorted(texts, key=lambda at: not _NAME_WORDS.intersection(words[at]))
    for at in texts[:_COLUMNS_TRIED]:
        called_so = any(word in _NAME_WORDS or _ID.fullmatch(word) for word in words[at])
        if table.n_distinct(at) >= (0.3 if called_so else 0.8) * min(len(table), TEXT_SAMPLE):
            return at
    ids = [at for at, why in reasons.items() if why == "ID" or table.source.uses.get(at) == "index"]
    ids = [at for at in ids if at != label]
    return max(ids[:_COLUMNS_TRIED], key=table.n_distinct, default=None)
