"""A data set's columns, as the viewer colours, finds and lists rows by them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.explain.columns import added_names, column_frame, tidy
from mvu_engine.explain.search import search_rows
from mvu_engine.labels import NO_LABEL
from mvu_engine.tables.preparation import by_meaning
from mvu_engine.viewer import colors
from mvu_engine.viewer.colors import Shading
from mvu_engine.viewer.images import image_sheet
from mvu_engine.viewer.packing import pack, pack_rows
from mvu_engine.viewer.view import COLUMN, View

MAX_COLUMNS, MAX_CELLS, MAX_LETTERS, MAX_LEFT_OUT = 40, 1_500_000, 5_000_000, 5_000
_FEW_CLASSES, _LONGEST_TYPED, _SAMPLE, _MOST_ALIKE = 12, 16, 1_000, 20


@dataclass(frozen=True, eq=False)
class Answer:
    """What a query found.

    Attributes
    ----------
    rows : positions among the embedded rows, and after them among `Columns.left_out`.
    unknown : how many embedded rows could not be judged, for a missing value.
    note : why there are no rows, or how they were chosen.
    """

    query: str
    rows: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=int))
    unknown: int = 0
    note: str = ""


class Columns:
    """Every column of `data`, each known by a key.

    Attributes
    ----------
    frame : the embedded rows, as `column_frame` gives them.
    titles : by key, what each column is called. Images' pixels are not among them.
    """

    def __init__(self, data: Dataset) -> None:
        self.data, self.frame = data, column_frame(data)
        self._features = self.frame.attrs["features"]
        added = dict(zip(data.added, added_names(data), strict=True))
        self._groups = COLUMN + added["group"] if "group" in added else None
        self._answer = Answer("")
        self._shadings: dict[str, Shading] = {}
        listed = [name for name in self.frame if not (data.image_shape and name in self._features)]
        self.titles = {COLUMN + name: name for name in listed}
        own = data.color if data.labels is None else data.labels
        # The column that holds the data's own colours, "" if none does, or None if it has none.
        twins = self.frame if data.is_table else {"label", "position"} & set(self.frame)
        twins = [name for name in twins if name not in self._features]
        self._own = None if own is None else next((n for n in twins if self._holds(n, own)), "")
        if self._own == "":
            title = "Label" if data.is_table or data.labels is not None else "Position"
            self.titles = {"data": title} | self.titles
        self.titles["row"] = "Row number"

    def _holds(self, name: str, values: np.ndarray) -> bool:
        step = 1 + len(values) // _SAMPLE
        both = self.frame[name][::step], np.asarray(values)[::step]
        if self.data.labels is None:
            return both[0].dtype == float and np.array_equal(*both, equal_nan=True)
        first, second = map(colors.by_class, both)
        return first.legend == second.legend and np.array_equal(first.shades, second.shades)

    def key(self, color: str) -> str:
        """What a view's `color` stands for here: a column's key, "distortion" or "none"."""
        is_known = color in ("distortion", "none") or (color != "data" and color in self.titles)
        return color if is_known else self.usual

    @property
    def own(self) -> str:
        """The key of the data's own colours: its classes, or else its position."""
        return "none" if self._own is None else COLUMN + self._own if self._own else "data"

    @cached_property
    def usual(self) -> str:
        """The key to open with: the label if its classes can be told apart, or the next best."""
        own = [] if self._own is None else [self.own]
        for key in (*own, *filter(None, [self._groups])):
            if np.mean(self.shading(key).shades == colors.OTHERS) < 0.5 and not self._names(key):
                return key
        for name, column in self.frame.select_dtypes("category").items():
            is_few = 1 < column.nunique() <= _FEW_CLASSES and not self._names(COLUMN + name)
            if is_few and column.notna().mean() > 0.8:
                return COLUMN + name
        numbers = self.frame.select_dtypes("number")[:: 1 + len(self.frame) // _SAMPLE]
        features = [n for n in numbers if n in self._features and COLUMN + n in self.titles][:50]
        # The feature that has most in common with the others changes smoothly over any picture.
        shared = (numbers[features].rank().corr() ** 2).sum()
        return COLUMN + shared.idxmax() if len(shared) else "none"

    def _names(self, key: str) -> bool:
        """Whether most rows have a class to themselves."""
        shading = self.shading(key)
        return not shading.span and len(shading.legend) > max(0.5 * self.data.n_rows, 3)

    def shading(self, key: str) -> Shading:
        if key not in self._shadings:
            data = self.data
            if key == "data" or (key == f"{COLUMN}{self._own}" and data.labels is not None):
                own = np.asarray(data.color if data.labels is None else data.labels)
                found = colors.by_value(own) if data.labels is None else colors.by_class(own)
            elif key == self._groups:  # So that renaming a group changes no colour.
                found = colors.by_class(self.frame[self.titles[key]], largest_first=True)
            elif key == "row":
                found = colors.by_value(data.ids + 1)
            elif key in self.titles:
                found = colors.shading(self.frame[self.titles[key]])
            else:
                found = Shading(np.zeros(data.n_rows, dtype=np.uint8), {})
            self._shadings[key] = found
        return self._shadings[key]

    def shown(self, view: View) -> np.ndarray:
        """(n,) mask of the rows whose class is not hidden."""
        shading = self.shading(self.key(view.color))
        hidden = [shade for shade, name in shading.legend.items() if name in view.hidden]
        return ~np.isin(shading.shades, hidden)

    def find(self, query: str) -> Answer:
        """The rows that match. Failing those, if the features are text, the nearest in meaning."""
        if query != self._answer.query:
            try:
                self._answer = self._find(query)
            except InputError as error:
                self._answer = Answer(query, note=str(error))
        return self._answer

    def _find(self, query: str) -> Answer:
        names, n = self.names, self.data.n_rows
        if names is None and re.search(r"row \d", query, re.I):
            names = np.char.add("row ", (self.data.ids + 1).astype(str))
        padded = None if names is None else np.append(names, [""] * len(self.left_out))
        rows, unknown = search_rows(self._searched, query, padded)
        is_words = query.strip() and not re.search("[<>=]", query)
        if is_words and not len(rows) and (likeness := by_meaning(self.data, query)) is not None:
            nearest = np.sort(np.argsort(-likeness)[: min(_MOST_ALIKE, max(n // 10, 1))])
            return Answer(query, nearest, note="No row matches. These texts are the most like it.")
        return Answer(query, rows, int((unknown < n).sum()))

    def selected(self, view: View) -> np.ndarray:
        """The rows that the view selects or finds, of those that it shows."""
        rows = self.find(view.search).rows if view.search.strip() else view.selection
        return self.shown_of(rows, view)

    def lit(self, view: View) -> np.ndarray:
        """The selected rows, and those kept to compare them with."""
        return np.union1d(self.selected(view), self.shown_of(view.first, view))

    def shown_of(self, rows: ArrayLike, view: View) -> np.ndarray:
        return np.intersect1d(np.asarray(rows, dtype=int), np.flatnonzero(self.shown(view)))

    def pack_found(self, query: str) -> dict[str, Any]:
        """A search of every column, for a browser that may have only some."""
        answer, total = self.find(query), self.data.n_rows + len(self.left_out)
        return vars(answer) | {"rows": pack_rows(answer.rows, total)}

    def writes_names(self, view: View) -> bool:
        """Whether the classes' names are written on the map."""
        key = self.key(view.color)
        is_wanted = view.names == "on" if view.names else key == self._groups
        return is_wanted and key in self.titles and not self.shading(key).span

    @cached_property
    def left_out(self) -> np.ndarray:
        """The table's rows that were not embedded, and have a gap in a feature."""
        table = self.data.table
        if table is None or getattr(self.data.source, "missing", "") == "impute":
            return np.empty(0, dtype=int)
        absent = np.setdiff1d(np.arange(len(table)), self.data.ids)
        used = np.flatnonzero([name in self._features for name in table.columns])
        gaps = np.isnan(table.cells.values[np.ix_(absent, used)]) & table.numeric[used]
        return absent[gaps.any(axis=1)][:MAX_LEFT_OUT]

    @cached_property
    def _searched(self) -> pd.DataFrame:
        if not len(self.left_out):
            return self.frame
        table = self.data.table
        own = np.flatnonzero([name in self.frame for name in table.columns])
        return tidy(pd.concat([self.frame, tidy(table.excerpt(self.left_out, own))]))

    @cached_property
    def names(self) -> np.ndarray | None:
        """(n,) the rows' names, unless those only number them."""
        names, ids = self.data.names, self.data.ids
        if names is None or all(names[at] == f"row {ids[at] + 1}" for at in (0, len(ids) // 2, -1)):
            return None
        return np.asarray(names, str)

    def name(self, row: int) -> str:
        return f"Row {self.data.ids[row] + 1}" if self.names is None else str(self.names[row])

    def sent(self, view: View, needed: Iterable[str] = ()) -> tuple[str, ...]:
        """The keys of as many columns as a browser gets. Features are the first to stay behind."""
        room = min(MAX_COLUMNS, max(MAX_CELLS // self.data.n_rows, 3))
        ranked = sorted(
            self.titles, key=lambda key: (key != self._groups, self.titles[key] in self._features)
        )
        wanted = {*ranked[:room], "row", self.usual, self.key(view.color), view.hover, *needed}
        return tuple(key for key in self.titles if key in wanted)

    def pack(self, keys: Iterable[str]) -> dict[str, Any]:
        """The viewer's `table`, with the values of these columns and the titles of all."""
        data, names = self.data, self.names
        packed = {key: self._packed(key) for key in keys}
        return {
            "count": data.n_rows,
            "leftOut": len(self.left_out),
            "numbers": pack(data.ids + 1, "u2", "i4")
            if (data.ids != np.arange(data.n_rows)).any()
            else None,
            "names": None if names is None else _texts(names),
            "columns": [
                {"key": key, "name": title, **packed.get(key, {})}
                for key, title in self.titles.items()
            ],
            "usual": self.usual,
            "groups": self._groups,
            "images": image_sheet(data, np.arange(data.n_rows)) if data.image_shape else None,
            "scheme": colors.scheme(),
        }

    def _packed(self, key: str) -> dict[str, Any]:
        packed = pack_shading(self.shading(key))
        if not key.startswith(COLUMN):
            return packed
        column = self._searched[self.titles[key]]
        if column.dtype == "category":
            return packed | _coded(column)
        typed = self.typed(self.titles[key])
        values = pack(column.to_numpy(), "u1", "i2", "f4", "f8")
        return packed | {"values": values} | ({} if typed is None else _coded(typed))

    def typed(self, name: str, rows: np.ndarray | None = None) -> pd.Series | None:
        """A file's column of numbers as it was written, if that is more than the plain number."""
        table, ids = self.data.table, self.data.ids
        if table is None or name not in table.columns:
            return None
        at = table.position(name)
        sample = table.text(at, ids[:: 1 + len(ids) // _SAMPLE]).drop_null().to_pylist()
        is_plain = pd.Series(sample, dtype="str").str.fullmatch(r"-?(0|[1-9]\d*)(\.\d*[1-9])?")
        if is_plain.all() or max(map(len, sample)) > _LONGEST_TYPED:
            return None
        return table.text(at, ids if rows is None else ids[rows]).to_pandas().astype("category")


def cell_text(value: object) -> str:
    """A typed number in full, and a computed one to six digits. The twin of the browser's."""
    if isinstance(value, float) and np.isfinite(value):
        return colors.number_text(value, 12 if float(f"{value:.12g}") == value else 6)
    return NO_LABEL if pd.isna(value) else str(value)


def pack_shading(shading: Shading) -> dict[str, Any]:
    legend = list(shading.legend.items())
    return {"shades": pack(shading.shades, "u1"), "legend": legend, "ends": shading.ends}


def _coded(column: pd.Series) -> dict[str, Any]:
    codes, whole = pack(column.cat.codes.to_numpy(), "i1", "i2", "i4"), column.cat.categories
    texts = _texts(whole)
    is_cut = sum(map(len, texts)) < sum(len(str(text)) for text in whole.tolist())
    return {"codes": codes, "texts": texts, "isCut": is_cut}


def _texts(values: ArrayLike) -> list[str]:
    """Whole, so that a search finds the same as here, unless together they are too long."""
    texts = [*map(str, np.asarray(values).tolist())]
    if sum(map(len, texts)) <= MAX_LETTERS:
        return texts
    return [text[: max(MAX_LETTERS // len(texts), 100)] for text in texts]
