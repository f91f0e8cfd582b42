"""Suggesting what each column is for: a feature, the label, the rows' names, or nothing."""

import re
import unicodedata

import numpy as np
import pyarrow.compute as pc

from mvu_engine.tables import wording
from mvu_engine.tables.cells import CODE, TEXT
from mvu_engine.tables.table import Table

MAX_CLASSES = 50

_ID_WORDS = {"id", "uid", "uuid", "zip", "zipcode", "postcode", "phone", "isbn", "sku", "ssn"}
_ID_WORDS |= {"userid", "rowid", "itemid", "customerid", "plz", "fips"}
# These also end the names of measurements: "atomic number", "refractive index".
_COUNTER_WORDS = {"number", "no", "nr", "num", "index", "idx", "row", "code", "key", "#", "serial"}
_DATE_WORDS = {"date", "datum", "fecha", "timestamp", "datetime"}
_MOMENT_WORDS = {"time", "at", "ts", "when", "day", "created", "updated", "born", "dob"}
_LABEL_WORDS = {"label", "labels", "class", "target", "species", "category", "cluster", "group"}
_LABEL_WORDS |= {"diagnosis", "variety", "cultivar", "outcome", "digit"}
_NAME_WORDS = {"name", "names", "title"}
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[ -][A-Za-z]{3,9}[ -]\d\d|\d\d?:\d\d")
_SENTINELS = (-99, -999, -9999, -99999, -999.9, -999.25)
_TEXT_COLUMNS_TRIED = 200


def suggest_roles(table: Table) -> None:
    """Fill in the table's features, label, names and actions, and say what was left out."""
    values = table.cells.values
    n_given = np.isfinite(values).sum(axis=0)
    lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
    whole = table.numeric & ((values == np.rint(values)).sum(axis=0) == n_given)
    coded = (table.cells.kinds == CODE).any(axis=0) & whole
    has_text = table.cells.kinds.max(axis=0) >= TEXT
    words = [_words(title) for title in table.layout.titles]
    running = _running(values, whole, words)

    reasons: dict[int, str] = {}
    for at in range(len(table.columns)):
        if not table.numeric[at]:
            reasons[at] = _kind_of_text(table, at) if has_text[at] else "empty"
        elif lowest[at] == highest[at] and len(table) > 1:
            reasons[at] = "constant"
        elif _is_date(values[:, at], words[at], whole[at], lowest[at], highest[at]):
            reasons[at] = "dates"
        elif running[at]:
            reasons[at] = "running number"
        elif coded[at] or (whole[at] and _is_id(table, at, words[at], lowest[at])):
            reasons[at] = "ID"
        elif n_given[at] < len(table) / 2:
            reasons[at] = "mostly missing"

    free = [at for at in range(len(words)) if reasons.get(at) in (None, "text")]
    actions = next((at for at in free if words[at] in (["action"], ["actions"])), None)
    label = _label(table, [at for at in free if at != actions], words, whole)
    names = _names(table, reasons, words, label)
    roles = ((names, "names"), (actions, "actions"), (label, "label"))
    reasons |= {at: role for at, role in roles if at is not None and reasons.get(at) != "ID"}
    table.label, table.names, table.actions = (
        None if at is None else table.columns[at] for at in (label, names, actions)
    )
    table.left_out = {table.columns[at]: reasons[at] for at in sorted(reasons)}
    table.features = [name for name in table.columns if name not in table.left_out]
    if table.left_out:
        by_reason: dict[str, list[str]] = {}
        for name, why in table.left_out.items():
            by_reason.setdefault(why, []).append(name)
        listed = "; ".join(f"{wording.names(group)} ({why})" for why, group in by_reason.items())
        table.notes.append(f"Not suggested as features: {listed}.")
    for at in np.flatnonzero(np.isin(lowest, _SENTINELS))[:3]:
        if np.all(values[values[:, at] > lowest[at], at] > lowest[at] / 2):
            table.notes.append(
                wording.Doubt(
                    f"{wording.quote(table.columns[at])} holds {lowest[at]:g}, read as a number. "
                    "If it stands for a missing value, name it as one."
                )
            )


def _words(title: str) -> list[str]:
    """ "PassengerId" → passenger, id. pandas calls a column without a title "Unnamed: 0"."""
    if title.startswith("Unnamed: "):
        return []
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title))
    return re.findall(r"[^\W_]+|#", spaced.lower())


def _kind_of_text(table: Table, at: int) -> str:
    row = int(np.argmax(table.cells.kinds[:, at] >= TEXT))
    first = table.grid.cell(table.layout.rows[row], table.layout.columns[at])
    return "dates" if _DATE.match(first) else "text"


def _running(values: np.ndarray, whole: np.ndarray, words: list[list[str]]) -> np.ndarray:
    """(p,) columns that count the rows: in order, shuffled, or anew for each group."""
    if len(values) < 4:
        return np.zeros_like(whole)
    steps = np.diff(values, axis=0)
    # The axis of a grid starts anew too, so for that the title has to speak of counting.
    counter = np.array([not _COUNTER_WORDS.isdisjoint(title[-1:]) for title in words])
    running = whole & ((steps == 1).mean(axis=0) >= 0.8) & (counter | ~(steps <= 0).any(axis=0))
    if len(values) >= 20:
        for at in np.flatnonzero(whole & ~running & (np.ptp(values, axis=0) == len(values) - 1)):
            running[at] = len(np.unique(values[:, at])) == len(values)
    return running


def _is_date(column: np.ndarray, words: list[str], whole: bool, low: float, high: float) -> bool:
    """Dates in numbers: 20240131, a spreadsheet's count of days, or seconds since 1970."""
    if _DATE_WORDS.intersection(words) and low > 10_000:
        return True
    if _MOMENT_WORDS.intersection(words[-1:]) and (low > 1e8 or 25_000 < low < high < 55_000):
        return True
    if not whole:
        return False
    given = column[np.isfinite(column)]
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
    if table.dialect.header_line is None or title:
        return re.fullmatch(r"Unnamed: 0(\.\d+)?", title) is not None
    return at == 0 or table.dialect.format == "Parquet"


def _is_id(table: Table, at: int, words: list[str], lowest: float) -> bool:
    if _is_frame_index(table, at):
        return True
    if words and (words[-1] in _ID_WORDS or words[0] in ("id", "zip", "postal")):
        return True
    counter = bool(words) and words[-1] in _COUNTER_WORDS
    if not (counter or at == 0 or lowest >= 1e7):
        return False
    column = table.cells.values[:, at]
    given = column[np.isfinite(column)]
    distinct = len(np.unique(given)) >= 0.9 * len(given)
    if counter:
        return distinct
    if not distinct or len(given) < 10:
        return False
    if at == 0 and not words and (lowest >= 1e4 or np.all(np.diff(given) > 0)):
        return True
    # Amounts vary in their number of digits. Account numbers and the like do not.
    same_length = lowest >= 1 and int(np.log10(lowest)) == int(np.log10(given.max()))
    return bool(same_length and (lowest >= 1e8 or (at == 0 and lowest >= 1e5)))


def _n_distinct(table: Table, at: int) -> int:
    if not table.numeric[at]:
        return pc.count_distinct(table.text(at)).as_py()
    column = table.cells.values[:, at]
    return len(np.unique(column[np.isfinite(column)]))


def _label(table: Table, free: list[int], words: list[list[str]], whole: np.ndarray) -> int | None:
    """A column of few classes: one called so, or the last one, or the first with text."""
    numbers = [at for at in free if table.numeric[at]]
    texts = [at for at in free if not table.numeric[at]][:_TEXT_COLUMNS_TRIED]
    last = len(words) - 1
    named = [at for at in texts if _LABEL_WORDS.intersection(words[at][-1:])]
    if len(numbers) > 2:
        named += [at for at in numbers if whole[at] and " ".join(words[at]) in _LABEL_WORDS]
    for at in [*named, *([last] if last in texts else []), *texts]:
        limit = min(MAX_CLASSES, len(table) - 1 if at in named else len(table) // 2)
        complete = np.mean(table.cells.kinds[:, at] >= TEXT) > 0.5
        if complete and 2 <= _n_distinct(table, at) <= limit:
            return at
    # Files without a header end in their class by custom, often as a number.
    if table.dialect.header_line is None and len(numbers) > 2 and last in numbers and whole[last]:
        usual = np.median([_n_distinct(table, at) for at in numbers[:-1][:50]])
        if _n_distinct(table, last) <= min(20, len(table) / 5, usual / 2):
            return last
    return None


def _names(
    table: Table, reasons: dict[int, str], words: list[list[str]], label: int | None
) -> int | None:
    """Text that nearly tells the rows apart, or else an ID."""
    texts = [at for at, why in reasons.items() if why == "text" and at != label]
    texts = sorted(texts, key=lambda at: not _NAME_WORDS.intersection(words[at]))
    for at in texts[:_TEXT_COLUMNS_TRIED]:
        called_so = (_NAME_WORDS | _ID_WORDS).intersection(words[at])
        if _n_distinct(table, at) >= (0.3 if called_so else 0.8) * len(table):
            return at
    return next((at for at, why in reasons.items() if why == "ID"), None)
