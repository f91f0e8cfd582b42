"""Long tables: each row has a sample, a variable and one value."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits, titles
from mvu_engine.tables.grid import Grid, from_numbers, from_texts, side_by_side
from mvu_engine.tables.source import LongColumns, Source
from mvu_engine.tables.table import Table

REPEATS = ("refuse", "mean", "sum")
ABSENT = ("auto", "missing", "zero")
_MOST_COLUMNS, _MOST_KEYS = 60, 12
_COUNT = re.compile(r"counts?|abundance|reads|n|freq(uency)?|quantity|qty|umis?")
_VALUE = re.compile(
    rf"values?|val|wert|valeur|valor|score|rating|response|answer|result|reading|measurement|"
    rf"amount|expression|intensity|concentration|{_COUNT.pattern}"
)
_VARIABLE = re.compile(
    r"(variable|indicator|feature|measure|metric|parameter|attribute|trait|item|question|series|"
    r"analyte|gene|protein|metabolite|otu|asv|specie|term|word|key|sensor|channel|product|movie|"
    r"test|element|compound|wavelength|tag)s?|tax(on|a)"
)
_MOMENT = re.compile(r"year|time|date|period|month|day|week|visit|wave|quarter")
_SAMPLE = re.compile(
    r"(sample|subject|patient|participant|respondent|student|user|customer|country|site|station|"
    r"cell|doc|document|plot|region|area|location|geo|entity)s?"
)


@dataclass(frozen=True)
class Wishes:
    """The arguments of `read_table` that concern a long table."""

    samples: Sequence[str] = ()
    variables: Sequence[str] = ()
    value: str | None = None
    repeats: str = "refuse"
    absent: str = "auto"


def pivoted(table: Table, wishes: Wishes, asked: bool, notes: list[str]) -> Source | None:
    """The table with a row for each sample. Unless `asked`, only if it is plainly a long one.

    A table that may be one gets a note with the switch. `notes` are those on reading it.
    """
    if not asked and (
        table.source.features or len(table.columns) > _MOST_COLUMNS or len(table) < 12
    ):
        return None
    value = table.position(wishes.value) if wishes.value else _value_column(table, asked)
    keys = None if value is None else _Keys(table, value)
    found = keys and keys.choose(wishes, asked)
    if value is None or keys is None or not found:
        if asked:
            raise InputError(
                "A long table needs a column of samples, one of variables and one of values, and "
                f"they were not found among {wording.names(table.columns, 12)}. Name them."
            )
        return None
    samples, variables = found
    own, others = (tuple(table.columns[at] for at in it) for it in found)
    names = LongColumns(own, others, table.columns[value], tuple(table.columns))
    is_repeated = keys.count([*samples, *variables]) < len(table)
    if not asked:
        are_named = _is_called(table, value, _VALUE) and _is_called(table, variables[0], _VARIABLE)
        numbers = set(table.features) - {names.value}
        fill = len(table) / (keys.count(samples) * keys.count(variables))
        n_repeats = len(table) / keys.count([*samples, *variables])
        further = numbers - {*names.samples, *names.variables}
        if not are_named and (
            fill < 0.5 or further or n_repeats > 4 or table.n_distinct(value) < 4
        ):
            return None
        if is_repeated or (not are_named and (numbers or keys.count(variables) < 3)):
            said = f"Each row was taken as a sample, but the table may be long: {_roles(names)}."
            switch = {"layout": "long"} | ({"repeats": "mean"} if is_repeated else {})
            words = "Arrange it by sample" + ", with the mean of repeats" * is_repeated
            kind = (
                wording.Doubt if are_named or (not numbers and n_repeats < 1.2) else wording.Guess
            )
            table.notes.append(kind(said, {words: switch}))
            return None
    return _arranged(keys, samples, variables, names, wishes, notes.copy())


def _roles(names: LongColumns) -> str:
    return (
        f"{wording.names([*names.samples])} for the samples, {wording.names([*names.variables])} "
        f"for the variables, and {wording.quote(names.value)} for the values"
    )


def _is_called(table: Table, at: int, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, titles.words(table.columns[at])))


def _value_column(table: Table, asked: bool) -> int | None:
    """The column called so, or else the only one whose numbers seldom repeat."""
    features = [at for at in map(table.position, table.features[:50]) if table.numeric[at]]
    top = table.cells.values[:2000]
    varied = [at for at in features if len(np.unique(top[:, at])) > len(top) / 2]
    called = [
        at
        for at, name in enumerate(table.columns[:_MOST_COLUMNS])
        if any(map(_VALUE.fullmatch, titles.words(name)[-1:]))
    ]
    called.sort(key=lambda at: (at not in features, not _is_called(table, at, re.compile("value"))))
    has_variables = any(_is_called(table, at, _VARIABLE) for at in range(len(table.columns))[:60])
    if called and (asked or has_variables or (len(varied) < 2 and called[0] in features)):
        return called[0]
    if asked or len(varied) == 1 or len(features) == 1:
        return (varied or features or [len(table.columns) - 1])[-1]
    return None


class _Keys:
    """The columns beside the values, as codes from 0 in order of appearance."""

    def __init__(self, table: Table, value: int) -> None:
        self.table, self.value = table, value
        self._codes: dict[int, np.ndarray] = {}

    def codes(self, columns: Sequence[int]) -> np.ndarray:
        """(n,) one code for each combination of these columns."""
        joint = np.zeros(len(self.table), dtype=np.int64)
        for at in columns:
            if at not in self._codes:
                self._codes[at] = self._encoded(at)
            own = self._codes[at]
            joint = own if len(columns) == 1 else pd.factorize(joint * (own.max() + 1) + own)[0]
        return joint

    def _encoded(self, at: int) -> np.ndarray:
        """Names that differ only in their kind of space or of accent are one."""
        region = self.table.layout
        texts = self.table.grid.column(region.rows, region.columns[at]).dictionary_encode()
        plain = pc.replace_substring_regex(texts.dictionary, r"[\s\pZ]+", " ")
        if not pc.all(pc.string_is_ascii(plain)).as_py():
            plain = pa.array([unicodedata.normalize("NFC", text) for text in plain.tolist()])
        return plain.dictionary_encode().indices.take(texts.indices).to_numpy().astype(np.int64)

    def count(self, columns: Sequence[int]) -> int:
        return int(self.codes(columns).max()) + 1

    @cached_property
    def others(self) -> list[int]:
        return [at for at in range(len(self.table.columns))[:_MOST_COLUMNS] if at != self.value]

    def choose(self, wishes: Wishes, asked: bool) -> tuple[list[int], list[int]] | None:
        """The fewest columns that tell the rows apart, or else the two that come nearest."""
        table = self.table
        samples, variables = (
            [*map(table.position, it)] for it in (wishes.samples, wishes.variables)
        )
        given = [*samples, *variables]
        if len({*given, self.value}) <= len(given):
            raise InputError("The samples, the variables and the values need different columns.")
        if samples and variables:
            return samples, variables
        if not asked and all(table.columns[at] in table.features for at in self.others):
            return None  # Numbers alone, such as heights on a grid.
        free = [at for at in self.others if at not in given]
        free = [
            at for at in free if 2 <= self.count([at]) <= len(table) / (2 if not asked else 1.1)
        ]
        free = free[:_MOST_KEYS]
        least = 1 if given else 2
        tried = [[*given, *more] for more in combinations(free, least)]
        if not tried:
            return None
        best = max(tried, key=self._merit)
        if self.count(best) < len(table):
            # A further key, such as the year, makes more samples. A replicate's number does not.
            wider = [[*best, at] for at in free if at not in best and _is_moment(table, at)]
            wider += [
                [*it, at] for it in tried for at in free if at not in it and self._is_named(it)
            ]
            whole = (it for it in wider if self.count(it) == len(table) and self._is_full(it))
            best = next(whole, best)
        if not variables:
            variables = [max((at for at in best if at not in samples), key=self._like_variable)]
        rest = [at for at in best if at not in variables]
        if samples:
            return samples, [at for at in best if at not in samples]
        # Unasked, two columns of a few categories are the design of an experiment.
        return (rest, variables) if asked or self.count(rest) >= 6 else None

    def _is_named(self, columns: list[int]) -> bool:
        return any(_is_called(self.table, at, _VARIABLE) for at in columns)

    def _is_full(self, columns: list[int]) -> bool:
        size = np.prod([float(self.count([at])) for at in columns])
        return bool(len(self.table) >= 0.3 * size)

    def _merit(self, columns: list[int]) -> tuple[int, float, int]:
        size = np.prod([float(self.count([at])) for at in columns])
        n_worded = sum(not self.table.numeric[at] for at in columns)
        return self.count(columns), -float(size), n_worded

    def _like_variable(self, at: int) -> tuple[bool, bool, bool, int]:
        called = (_is_called(self.table, at, it) for it in (_VARIABLE, _SAMPLE, _MOMENT))
        variable, sample, moment = called
        is_id = titles.words(self.table.columns[at]) == ["id"]
        return variable, not (sample or is_id), moment, -self.count([at])

    def names(self, columns: list[int], rows: np.ndarray) -> list[str]:
        parts = (self.table.text(at, rows).fill_null("").tolist() for at in columns)
        return [", ".join(words) for words in zip(*parts, strict=True)]


def _is_moment(table: Table, at: int) -> bool:
    return _is_called(table, at, _MOMENT)


def _arranged(
    keys: _Keys,
    samples: list[int],
    variables: list[int],
    names: LongColumns,
    wishes: Wishes,
    notes: list[str],
) -> Source:
    table, row, column = keys.table, keys.codes(samples), keys.codes(variables)
    first_rows, first_columns = (np.unique(it, return_index=True)[1] for it in (row, column))
    n, d = len(first_rows), len(first_columns)
    limits.check_shape(n, d)
    swapped = {"sample_column": [*names.variables], "variable_column": [*names.samples]}
    said = (
        f"The table is long, with {_roles(names)}. Its {len(table):,} rows were arranged as "
        f"{wording.count(n, 'sample')} by {wording.count(d, 'variable')}."
    )
    switches: wording.Switches = {
        "Swap samples and variables": {"layout": "long", **swapped},
        "Take rows as samples": {"layout": "rows"},
    }
    notes.append(wording.Guess(said, switches))
    values = _values(keys, row * d + column, (n, d), wishes, notes)
    own = [at for at in keys.others if at not in variables]
    kept = [at for at in own if np.array_equal(keys.codes([at])[first_rows][row], keys.codes([at]))]
    kept = [*samples, *(at for at in kept if at not in samples)]
    unused = sorted(set(range(len(table.columns))) - {*kept, *variables, keys.value})
    if unused:
        lost = wording.names([table.columns[at] for at in unused])
        notes.append(f"Left out, since they differ within a sample: {lost}.")
    region = table.layout
    parts = [table.grid.select(region.rows[first_rows], region.columns[kept])]
    heads = [table.columns[at] for at in kept]
    if len(samples) > 1:
        parts, heads = [from_texts(keys.names(samples, first_rows)), *parts], ["sample", *heads]
    uses = dict.fromkeys(range(len(heads)), "metadata") | {0: "names"}
    grid = replace(side_by_side([*parts, values]), lines=np.arange(1, n + 1), unit="sample")
    dialect = replace(table.dialect, layout="long", long=names)
    return Source(grid, dialect, heads + keys.names(variables, first_columns), notes, uses)


def _values(
    keys: _Keys, places: np.ndarray, shape: tuple[int, int], wishes: Wishes, notes: list[str]
) -> Grid:
    """The samples' values. `places` has each row's position in the flattened matrix."""
    table, size = keys.table, shape[0] * shape[1]
    counts = np.bincount(places, minlength=size)
    is_numeric = table.numeric[keys.value]
    if n_repeated := int(np.sum(counts > 1)):
        where = table.where(np.flatnonzero(places == places[np.argmax(counts[places] > 1)]))
        found = f"{wording.count(n_repeated, 'pair')} of a sample and a variable, as on {where}"
        if wishes.repeats == "refuse" or not is_numeric:
            said = f"There are several values for {found}. Name a further sample column"
            offers = {
                f"Take their {how}": {"layout": "long", "repeats": how} for how in REPEATS[1:]
            }
            if not is_numeric:
                raise InputError(f"{said}, or keep one row for each pair.")
            raise InputError(wording.Guess(f"{said}, or take their mean or sum.", offers))
        notes.append(f"The {wishes.repeats} was taken of the values for {found}.")
    if not is_numeric:
        rows = np.full(size, -1)
        rows[places] = table.layout.rows
        rows = rows.reshape(shape).ravel("F")
        column = table.grid.select(rows, table.layout.columns[[keys.value]], blank=rows < 0)
        return from_texts(column.cells, shape[1])
    values = table.cells.values[:, keys.value]
    given = np.isfinite(values)
    matrix = np.bincount(places[given], values[given], size)
    n_given = np.bincount(places[given], minlength=size)
    matrix = np.where(n_given, matrix / (1 if wishes.repeats == "sum" else n_given.clip(1)), np.nan)
    if n_absent := int(np.sum(counts == 0)):
        # Lists of counts leave out the zeros.
        are_counts = _is_called(table, keys.value, _COUNT) and np.all(values[given] > 0)
        is_zero = wishes.absent == "zero" or (wishes.absent == "auto" and are_counts)
        matrix[counts == 0] = 0 if is_zero else np.nan
        done, other, how = ("0", "missing", "missing") if is_zero else ("missing", "0", "zero")
        said = f"No row gives {n_absent:,} of the {size:,} values. They were read as {done}."
        notes.append(wording.Doubt(said, {f"Read them as {other}": {"absent": how}}))
    return from_numbers(matrix.reshape(shape))
