"""Finding rows by a name or a value."""

import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.explain.columns import tidy

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    ":": operator.eq,
}
_CONDITION = re.compile(rf"(.+?)\s*({'|'.join(_SIGNS)})\s*(.+)")


def find_rows(frame: pd.DataFrame, query: str, names: ArrayLike | None = None) -> np.ndarray:
    """The positions of the rows that match `query`, whatever its case.

    The first of these readings that applies is taken: a whole name or text cell; a condition
    such as ``island = Dream`` or ``mass > 5000``, where part of the column's name is enough;
    a number in any column; part of a name or text cell.
    """
    frame, wanted = tidy(frame), query.strip().casefold()
    if not wanted:
        return np.empty(0, dtype=int)
    texts = [column for _, column in frame.select_dtypes("category").items()]
    if names is not None:
        texts.append(pd.Series(np.asarray(names).astype(str), dtype="category"))
    nowhere = np.zeros(len(frame), dtype=bool)
    found = np.any([nowhere, *(_equals(column, wanted) for column in texts)], axis=0)
    if not found.any() and (parts := _CONDITION.fullmatch(wanted)):
        name = _column_called(frame, parts[1])
        if name is not None:
            return np.flatnonzero(_meets(frame[name], parts[2], parts[3]))
    if not found.any() and (number := _number(wanted)) is not None:
        found = (frame.select_dtypes("number").to_numpy() == number).any(axis=1)
    if not found.any():
        found = np.any([nowhere, *(_contains(column, wanted) for column in texts)], axis=0)
    return np.flatnonzero(found)


def _column_called(frame: pd.DataFrame, wanted: str) -> str | None:
    exact = [name for name in frame if str(name).casefold() == wanted]
    close = exact[:1] or [name for name in frame if wanted in str(name).casefold()]
    if len(close) > 1:
        raise InputError(f"That could mean {wording.names(close)}. Type more of the column's name.")
    return close[0] if close else None


def _meets(column: pd.Series, sign: str, value: str) -> np.ndarray:
    test, value = _SIGNS[sign], value.strip("\"'")
    if column.dtype != "category":
        if (number := _number(value)) is None:
            raise InputError(f"{wording.quote(column.name)} holds numbers. Compare it with one.")
        return (test(column, number) & column.notna()).to_numpy()
    if test not in (operator.eq, operator.ne):  # Dates such as 2008-11-09 sort rightly as text.
        return _where(column, lambda texts: test(texts, value))
    same = _equals(column, value)
    same = same if same.any() else _contains(column, value)
    return same if test is operator.eq else ~same & column.notna().to_numpy()


def _equals(column: pd.Series, wanted: str) -> np.ndarray:
    return _where(column, lambda texts: texts == wanted)


def _contains(column: pd.Series, wanted: str) -> np.ndarray:
    return _where(column, lambda texts: texts.str.contains(wanted, regex=False))


def _where(column: pd.Series, test: Callable[[pd.Index], Any]) -> np.ndarray:
    """Test each distinct text once. A missing cell has the code −1, and never matches."""
    matches = test(column.cat.categories.astype("string").str.casefold())
    return np.append(np.asarray(matches, dtype=bool), False)[column.cat.codes]


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
