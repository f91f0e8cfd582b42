"""The columns that describe rows without being features: labels, names and actions."""

import unicodedata

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.labels import NO_LABEL
from mvu_engine.tables.cells import TEXT, TRUTH
from mvu_engine.tables.table import MAX_CLASSES, Table


def words(table: Table, column: str) -> np.ndarray:
    return np.array(table.text(table.position(column)).fill_null("").to_pylist(), dtype=object)


def labels(
    table: Table, column: str | None, notes: list[str]
) -> tuple[np.ndarray | None, np.ndarray | None, np.ndarray]:
    """Classes or else values on a scale, and which rows have neither."""
    if column is None:
        return None, None, np.zeros(len(table), dtype=bool)
    at = table.position(column)
    if table.numeric[at] and TRUTH not in table.cells.kinds[:, at]:
        values = table.cells.values[:, at]
        gaps = np.isnan(values)
        distinct = np.unique(values[~gaps])
        whole = np.all(distinct == np.rint(distinct)) and np.abs(distinct).max() < 2**53
        if len(distinct) > (MAX_CLASSES if whole else min(10, len(table) / 2)):
            return None, values, gaps
        if not gaps.any():
            return values.astype(np.int64) if whole else values.astype(str), None, gaps
        classes = np.array([NO_LABEL if np.isnan(v) else f"{v:.15g}" for v in values], dtype=object)
        if (worded := table.cells.kinds[:, at] == TEXT).any():
            classes[worded] = words(table, column)[worded]
            found = wording.names(list(dict.fromkeys(classes[worded])))
            notes.append(f"In the label column, text among the numbers counts as a class: {found}.")
        return _compact(classes), None, gaps & ~worded
    texts = words(table, column)
    spellings: dict[str, str] = {}
    for word in dict.fromkeys(texts):
        twin = spellings.setdefault(
            unicodedata.normalize("NFKC", word).casefold().rstrip("."), word
        )
        if twin and twin != word:
            notes.append(f"The labels {wording.names([twin, word])} count as different classes.")
            break
    return _compact(np.where(texts == "", NO_LABEL, texts)), None, texts == ""


def _compact(texts: np.ndarray) -> np.ndarray:
    """NumPy pads every text to the longest, which one essay in a cell would make ruinous."""
    return texts.astype(str) if max(map(len, texts), default=0) <= 100 else texts


def names(table: Table, column: str | None) -> np.ndarray:
    by_line = np.char.add(f"{table.grid.unit} ", table.lines.astype(str))
    if column is None:
        return by_line
    texts = words(table, column)
    return _compact(np.where(texts == "", by_line.astype(object), texts))


def actions(table: Table, column: str, rows: np.ndarray) -> np.ndarray:
    """(n - 1,) the last row's action leads nowhere, and may be empty."""
    texts = words(table, column)
    if len(skipped := np.flatnonzero(np.diff(rows) > 1)):
        raise InputError(
            f"Actions lead from each row to the next, but line {table.lines[rows[skipped[0]] + 1]} "
            "is left out for a missing value. Impute missing values, or use no action column."
        )
    if len(empty := rows[:-1][texts[rows[:-1]] == ""]):
        raise InputError(
            f"No action on {table.where(empty)}. Every row but the last needs the "
            "action that leads to the next row. Fill them in, or use no action column."
        )
    return _compact(texts[rows[:-1]])
