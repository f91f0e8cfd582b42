"""A user's table, as it was understood."""

import difflib
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import titles
from mvu_engine.tables.cells import CODE, GAP, GAPS, WHOLE, Cells
from mvu_engine.tables.grid import Grid
from mvu_engine.tables.layout.region import Region
from mvu_engine.tables.source import PAIRWISE, Dialect, Source

MAX_CLASSES = 50
TEXT_SAMPLE = 5_000
# Chinese and Japanese put no spaces between words, which have about two characters.
_WORD = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]{2}|(?<!\S)[^\w\s]*[^\W\d_]+(?![\w/\\])")


@dataclass(eq=False, repr=False)
class Table:
    """Every data row of a file, with suggestions for how to use its columns.

    Attributes
    ----------
    frame : (n, p) pandas frame. Numeric columns are numbers, and the others text.
    columns : (p,) distinct names: the titles, made up or numbered where they lack or repeat.
    features : the columns suggested for embedding.
    label, names, actions : the column suggested for each role, or None.
    left_out : for each column that is not a suggested feature, why.
    notes : what was skipped, guessed or read as missing.
    dialect : separator, encoding, sheet, header line, decimal mark and layout.
    numeric : (p,) which columns hold numbers.
    source : what the file itself says about its columns.
    """

    name: str
    dialect: Dialect
    columns: list[str]
    numeric: np.ndarray
    notes: list[str]
    grid: Grid
    layout: Region
    cells: Cells
    features: list[str] = field(default_factory=list)
    label: str | None = None
    names: str | None = None
    actions: str | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    source: Source = field(init=False)

    def __len__(self) -> int:
        return len(self.layout.rows)

    def __repr__(self) -> str:
        return f"<Table of {self.summary}>"

    @property
    def summary(self) -> str:
        rows, columns = wording.count(len(self), "row"), wording.count(len(self.columns), "column")
        return f"{rows} and {columns}: {self.dialect}"

    @property
    def doubts(self) -> list[str]:
        """The notes on guesses that the user should check."""
        return [note for note in self.notes if isinstance(note, wording.Doubt)]

    @property
    def metric(self) -> str:
        """The default: "precomputed" for distances and similarities, and otherwise "euclidean"."""
        return "precomputed" if self.dialect.layout in PAIRWISE else "euclidean"

    @cached_property
    def categories(self) -> list[str]:
        """The columns of text with few values. As features, they are one-hot coded."""
        worded = np.flatnonzero(~self.numeric)[:1000]
        limit = min(MAX_CLASSES, len(self) - 1)
        return [self.columns[at] for at in worded if 2 <= self.n_distinct(at) <= limit]

    @cached_property
    def texts(self) -> list[str]:
        """The columns of free text, such as sentences or abstracts. The longest comes first."""
        rows, lengths = np.arange(0, len(self), 1 + len(self) // 200), {}
        for at in np.flatnonzero(~self.numeric)[:200] if len(self) >= 10 else ():
            if self.source.uses.get(at) == "vectors":
                continue
            cells = self.text(at, rows).drop_null().slice(0, 200).tolist()
            n_words = [len(_WORD.findall(cell[:2000])) for cell in cells]
            if len(set(cells)) > len(rows) / 3 and np.mean(n_words) >= 3.5:
                lengths[self.columns[at]] = np.mean(n_words)
        return sorted(lengths, key=lengths.__getitem__, reverse=True)

    @property
    def embeddings(self) -> dict[str, tuple[str, str]]:
        """The columns of x and y of each embedding that came with the file, by its title."""
        found = titles.coordinates(self.columns).items()
        pairs = {name: [self.columns[at] for at in axes[:2]] for name, axes in found}
        return {
            name: (pair[0], pair[1])
            for name, pair in pairs.items()
            if len(pair) == 2
            and all(self.left_out.get(axis) == "coordinates" for axis in pair)
            and all(self.numeric[self.position(axis)] for axis in pair)
        }

    def subset(self, rows: np.ndarray) -> "Table":
        """These rows alone."""
        cells = self.cells.block(rows, np.arange(len(self.columns)))
        table = replace(self, layout=replace(self.layout, rows=self.layout.rows[rows]), cells=cells)
        table.source = self.source
        return table

    def n_distinct(self, column: int) -> int:
        """How many values a column has. Of a long column of text, those in a random sample."""
        if not self.numeric[column]:
            n = len(self)
            rows = np.random.default_rng(0).choice(n, min(n, TEXT_SAMPLE), replace=False)
            found = pc.count_distinct(self.text(column, rows)).as_py()
            return found if found > 1 else pc.count_distinct(self.text(column)).as_py()
        values = self.cells.values[:, column]
        return len(pd.unique(values[np.isfinite(values)]))

    def where(self, rows: Any) -> str:
        """Such as "lines 3, 8", for a message."""
        return self.grid.where(self.layout.rows[rows])

    def locate(self, row: int, column: int) -> str:
        """A cell's text, line and column, for a message."""
        text = self.grid.cell(self.layout.rows[row], self.layout.columns[column])
        across = "row" if self.grid.unit == "column" else "column"
        place = f"{self.where(row)}, {across} {wording.quote(self.columns[column])}"
        return f"{wording.quote(text)} ({place})"

    @property
    def lines(self) -> np.ndarray:
        """(n,) the line of the file on which each row starts."""
        return self.grid.lines[self.layout.rows]

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.excerpt(np.arange(len(self)), np.arange(len(self.columns)))

    def excerpt(self, rows: np.ndarray, columns: np.ndarray) -> pd.DataFrame:
        """Part of `frame`, by position, without building the whole."""
        # Codes stay text, or they would lose their leading zeros and last digits.
        is_number = (self.numeric & ~(self.cells.kinds == CODE).any(axis=0))[columns]
        is_whole = (self.cells.kinds == WHOLE).all(axis=0) & (abs(self.cells.values).max(0) < 2**53)
        whole, real = columns[is_whole[columns]], columns[is_number & ~is_whole[columns]]
        texts = {
            at: self.text(at).take(rows).to_pandas().astype("str") for at in columns[~is_number]
        }
        parts = [
            pd.DataFrame(self.cells.values[np.ix_(rows, whole)].astype(np.int64), columns=whole),
            pd.DataFrame(self.cells.values[np.ix_(rows, real)], columns=real),
            pd.DataFrame(texts, index=range(len(rows))),
        ]
        frame = pd.concat(parts, axis=1)[columns]
        return frame.set_axis([self.columns[at] for at in columns], axis=1)

    def describe(self) -> pd.DataFrame:
        """One row per column, numbered from 1: its name, gaps, and least and greatest number."""
        values = self.cells.values
        gaps = np.where(self.numeric, np.isnan(values), self.cells.kinds <= GAP)
        figures = {"least": np.fmin.reduce(values), "greatest": np.fmax.reduce(values)}
        figures = {"column": self.columns, "missing": gaps.sum(axis=0), **figures}
        return pd.DataFrame(figures, index=range(1, len(self.columns) + 1))

    def text(self, column: int, rows: np.ndarray | None = None) -> pa.Array:
        """(n,) a column's cells as text, null where missing; or only those in `rows`."""
        chosen = self.layout.rows if rows is None else self.layout.rows[rows]
        texts = self.grid.column(chosen, self.layout.columns[column])
        gaps = ["", *GAPS, *(word.lower() for word in self.dialect.missing_values)]
        # Among codes such as EU and AS, NA is North America or Namibia.
        if pc.all(pc.match_substring_regex(texts, "^([A-Z]{2})?$")).as_py() and (
            len(set(texts.unique().to_pylist()) - {"", "NA"}) >= 2
        ):
            gaps.remove("na")
        missing = pc.is_in(pc.utf8_lower(texts), pa.array(gaps, texts.type))
        if not pc.all(pc.string_is_ascii(texts)).as_py():
            composed = [unicodedata.normalize("NFC", text) for text in texts.to_pylist()]
            texts = pa.array(composed, texts.type)
        return pc.if_else(missing, None, texts)

    def __contains__(self, column: str) -> bool:
        return column in self._positions or len(self._loose_positions.get(_loose(column), [])) == 1

    def position(self, column: str) -> int:
        """Where a column is. Case and spacing matter only if they tell two columns apart."""
        if column in self._positions:
            return self._positions[column]
        if str(column) in self:
            return self._loose_positions[_loose(str(column))][0]
        close = difflib.get_close_matches(str(column), self.columns[:2000], n=1)
        hint = f"Did you mean {wording.quote(close[0])}? " if close else ""
        raise InputError(
            f"There is no column {wording.quote(column)}. {hint}"
            f"The columns are {wording.names(self.columns, 20)}."
        )

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.columns)}

    @cached_property
    def _loose_positions(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, name in enumerate(self.columns):
            found.setdefault(_loose(name), []).append(at)
        return found


def _loose(name: str) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name)).casefold()
