"""Finding rows by a name or a value."""

import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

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
_TOKEN = re.compile(r"""(?<![^\s(=<>:])(?:"[^"]*"|'[^']*'(?!\w))|[()]|[^\s()"']+|\s+|.""")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_WORDS = ("and", "or", "not")
MAX_QUERY = 600
_UNCLEAR = 'Give each "and", "or" and "not" something to find, and close each bracket.'
# Kleene's three truth values, for which "and" is the minimum and "or" the maximum.
_NO, _UNKNOWN, _YES = 0, 1, 2


class Found(NamedTuple):
    """Positions of the `rows` that match, and of those that a missing value leaves `unknown`."""

    rows: np.ndarray
    unknown: np.ndarray


def find_rows(frame: pd.DataFrame, query: str, names: ArrayLike | None = None) -> np.ndarray:
    """The positions of the rows that match `query`, whatever its case.

    The first of these readings that applies is taken: a whole name or text cell; a condition
    such as ``island = Dream`` or ``mass > 5000``, where part of the column's name is enough;
    a number in any column; part of a name or text cell. Such terms can be joined by ``and``,
    ``or``, ``not`` and brackets, unless the table has the whole query as it stands. Within
    quotation marks those words are text. A gap meets neither a condition nor its opposite.
    """
    return search_rows(frame, query, names).rows


def search_rows(frame: pd.DataFrame, query: str, names: ArrayLike | None = None) -> Found:
    """`find_rows`, with the rows that could not be judged. The viewer's search.js is its twin."""
    wanted = query.strip().casefold()
    if len(wanted) > MAX_QUERY:
        raise InputError(f"A search can have up to {MAX_QUERY} letters. Shorten it.")
    truth = _Search(tidy(frame), names).answer(wanted) if wanted else np.empty(0)
    return Found(np.flatnonzero(truth == _YES), np.flatnonzero(truth == _UNKNOWN))


class _Search:
    def __init__(self, frame: pd.DataFrame, names: ArrayLike | None) -> None:
        self.frame, self.tokens = frame, list[str]()
        self.texts = [column for _, column in frame.select_dtypes("category").items()]
        if names is not None:
            self.texts.append(pd.Series(np.asarray(names).astype(str), dtype="category"))

    def answer(self, query: str) -> np.ndarray:
        self.tokens = _tokens(query)
        if not set(self.tokens) & set(_WORDS) or self._is_literal(query):
            return self._term(query, is_whole=True)
        truth = self._either()
        if self.tokens:
            raise InputError(_UNCLEAR)
        return truth

    def _is_literal(self, query: str) -> bool:
        """Whether the words are the table's own, as in ``country = Trinidad and Tobago``."""
        if self._anywhere(_contains, query).any():
            return True
        parts = _CONDITION.fullmatch(query)
        name = _column_called(self.frame, parts[1]) if parts else None
        if not parts or name is None:
            return False
        column = self.frame[name]
        is_text = column.dtype == "category"
        return bool(_contains(column, parts[3]).any() if is_text else _number(parts[3]) is not None)

    def _takes(self, word: str) -> bool:
        return self.tokens[:1] == [word] and bool(self.tokens.pop(0))

    def _either(self) -> np.ndarray:
        truth = self._both()
        while self._takes("or"):
            truth = np.maximum(truth, self._both())
        return truth

    def _both(self) -> np.ndarray:
        truth = self._one()
        while self._takes("and") or self.tokens[:1] == ["not"]:
            truth = np.minimum(truth, self._one())
        return truth

    def _one(self) -> np.ndarray:
        if self._takes("not"):
            return _YES - self._one()
        if self._takes("("):
            truth = self._either()
            if self._takes(")"):
                return truth
        elif self.tokens and self.tokens[0] not in (*_WORDS, ")"):
            return self._term(self.tokens.pop(0))
        raise InputError(_UNCLEAR)

    def _term(self, wanted: str, is_whole: bool = False) -> np.ndarray:
        found = self._anywhere(_equals, wanted) | self._anywhere(_equals, _unquoted(wanted))
        if not found.any() and (parts := _CONDITION.fullmatch(wanted)):
            name = _column_called(self.frame, _unquoted(parts[1]))
            if name is not None:
                column = self.frame[name]
                meets = _meets(column, parts[2], _unquoted(parts[3]))
                return np.where(column.isna(), _UNKNOWN, _YES * meets)
            # Or a misspelt column after "not" would find every row.
            if not is_whole and not self._anywhere(_contains, _unquoted(wanted)).any():
                raise InputError(f"There is no column {wording.quote(_unquoted(parts[1]))}.")
        if not found.any() and (number := _number(wanted)) is not None:
            found = (self.frame.select_dtypes("number").to_numpy() == number).any(axis=1)
        if not found.any():
            found = self._anywhere(_contains, _unquoted(wanted))
        return _YES * found

    def _anywhere(self, test: Callable[[pd.Series, str], np.ndarray], wanted: str) -> np.ndarray:
        nowhere = np.zeros(len(self.frame), dtype=bool)
        return np.any([nowhere, *(test(column, wanted) for column in self.texts)], axis=0)


def _tokens(query: str) -> list[str]:
    """Words of logic, brackets and the terms between them. A term keeps its own, as in mass (g)."""
    tokens, term, depth = [], "", 0
    for piece in _TOKEN.findall(query):
        if piece in _WORDS or (piece == "(" and not term.strip()) or (piece == ")" and not depth):
            tokens += [term.strip(), piece]
            term, depth = "", 0
        else:
            term, depth = term + piece, depth + (piece == "(") - (piece == ")")
    return list(filter(None, [*tokens, term.strip()]))


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] and text[0] in "\"'" else text


def _column_called(frame: pd.DataFrame, wanted: str) -> str | None:
    exact = [name for name in frame if str(name).casefold() == wanted]
    close = exact[:1] or [name for name in frame if wanted in str(name).casefold()]
    if len(close) > 1:
        raise InputError(f"That could mean {wording.names(close)}. Type more of the column's name.")
    return close[0] if close else None


def _meets(column: pd.Series, sign: str, value: str) -> np.ndarray:
    test = _SIGNS[sign]
    if column.dtype != "category":
        if (number := _number(value)) is None:
            raise InputError(f"{wording.quote(column.name)} holds numbers. Compare it with one.")
        return test(column, number).to_numpy()
    if test not in (operator.eq, operator.ne):  # Dates such as 2008-11-09 sort rightly as text.
        return _where(column, lambda texts: test(texts, value))
    same = _equals(column, value)
    same = same if same.any() else _contains(column, value)
    return same if test is operator.eq else ~same


def _equals(column: pd.Series, wanted: str) -> np.ndarray:
    return _where(column, lambda texts: texts == wanted)


def _contains(column: pd.Series, wanted: str) -> np.ndarray:
    return _where(column, lambda texts: texts.str.contains(wanted, regex=False))


def _where(column: pd.Series, test: Callable[[pd.Index], Any]) -> np.ndarray:
    """Test each distinct text once. A missing cell has the code −1, and never matches."""
    matches = test(column.cat.categories.astype("string").str.casefold())
    return np.append(np.asarray(matches, dtype=bool), False)[column.cat.codes]


def _number(text: str) -> float | None:
    return float(text) if _NUMBER.fullmatch(text) else None
