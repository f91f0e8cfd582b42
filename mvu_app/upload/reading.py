"""The user's corrections to how a file is read and prepared, and what comes of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.tables import (
    READ_ARGUMENTS,
    Preparation,
    Prepared,
    Table,
    prepare,
    read_table,
    select_columns,
    sheet_names,
)
from mvu_engine.tables.source import LongColumns

ROLES = ("label", "names", "actions")
READ_DEFAULTS: dict[str, Any] = read_table.__kwdefaults__ or {}
TREATMENTS: dict[str, Any] = {
    name: default
    for name, default in (prepare.__kwdefaults__ or {}).items()
    if name not in (*ROLES, "metric", "require_label", "progress")
}
"""The arguments of `prepare` beside columns and metric, at their defaults."""

_OF_LONG = ("sample_column", "variable_column", "value_column", "repeats", "absent")

Report = Callable[[float, str], None]


@dataclass(eq=False)
class Reading:
    """One file's corrections. It has no part in Streamlit, so a worker can bring it up to date.

    Attributes
    ----------
    as_dataset : whether its rows are prepared for embedding, or only read.
    reading : the arguments of `read_table` that are not at their defaults.
    labels_file : the name and bytes of a second file that describes the rows.
    choices : the arguments of `prepare`.
    ranges : in wide tables, the features as typed text to "include" and to "exclude".
    metric : what the data picker asks for, if anything. A table of distances ignores it.
    data : all the prepared rows.
    problem : why there is no `table` or no `data`. It may have `switches`, as a guess has.
    metric_problem : why `data` is not under `metric`.
    actions_problem : why the suggested column of actions is not used.
    long : the columns of a long table. They outlast a refusal, so that others can be chosen.
    needs_reading, needs_preparing : what is still to be done.
    """

    name: str
    as_dataset: bool = True
    reading: dict[str, Any] = field(default_factory=dict)
    labels_file: tuple[str, bytes] | None = field(default=None, repr=False)
    choices: dict[str, Any] = field(default_factory=lambda: dict(TREATMENTS))
    ranges: dict[str, str] = field(default_factory=dict)
    metric: str | None = None
    table: Table | None = None
    data: Dataset | None = None
    problem: str | None = None
    metric_problem: str | None = None
    actions_problem: str | None = None
    long: LongColumns | None = None
    sheets: tuple[str, ...] = ()
    columns: list[str] = field(default_factory=list)
    needs_reading: bool = True
    needs_preparing: bool = False

    @property
    def prepared(self) -> Prepared | None:
        return Prepared(self.data.table, self.data.ids, self.data) if self.data else None

    @property
    def notes(self) -> list[str]:
        read = self.table.notes if self.table is not None else []
        return [*read, *(self.data.notes if self.data else ())]

    @property
    def doubts(self) -> list[str]:
        """The notes on guesses that the user should check."""
        return [note for note in self.notes if getattr(note, "is_doubt", False)]

    def change(self, arguments: Mapping[str, Any]) -> None:
        """Overrule arguments of `read_table` or `prepare`. The work is done later."""
        for name, value in arguments.items():
            if name == "labels":
                self.labels_file = value
            elif name in READ_ARGUMENTS:
                if name == "layout" and value != "long":
                    self.long = None
                    self.reading = {k: v for k, v in self.reading.items() if k not in _OF_LONG}
                self.reading[name] = value
                if value in (READ_DEFAULTS[name], []):
                    del self.reading[name]
            elif name in ("include", "exclude"):
                self.ranges[name], self.choices["features"] = value, None
            elif name == "metric":
                self.metric = value
            elif name in (*TREATMENTS, *ROLES, "features"):
                self.choices[name] = value
                if name == "features":
                    self.ranges, self.choices["text"] = {}, None
            self.needs_reading |= name in READ_ARGUMENTS
        self.needs_preparing = self.as_dataset and self.table is not None

    def reset(self) -> None:
        """Forget every correction."""
        self.reading, self.labels_file, self.choices = {}, None, dict(TREATMENTS)
        self.columns, self.needs_reading = [], True

    def read(self, raw: bytes, report: Report | None = None) -> None:
        self.table = self.data = self.problem = None
        self.needs_reading = self.needs_preparing = False
        labels = self.labels_file[1] if self.labels_file else None
        try:
            table = read_table(raw, **self.reading, labels=labels)
        except InputError as error:
            self.problem, self.sheets = error.args[0], self.sheets or sheet_names(raw)
            return
        table.name, self.table, self.sheets = self.name, table, table.dialect.sheets
        self.long, self.actions_problem = table.dialect.long, None
        if not self.as_dataset:
            return
        if table.columns != self.columns:
            self.suggest(table)
        elif self.choices.get("features"):
            usable = set(usable_columns(table))
            self.choices["features"] = [name for name in self.choices["features"] if name in usable]
        self.prepare(report)
        if self.problem and self.choices["actions"] == table.actions is not None:
            # A column that is merely called "action" must not stand in the way.
            refusal, self.choices["actions"] = self.problem, None
            self.prepare(report)
            self.actions_problem = None if self.problem else refusal

    def suggest(self, table: Table) -> None:
        """Take the table's own suggestions of columns."""
        self.columns, self.ranges = table.columns, {}
        self.choices |= {"features": None, "text": None}
        self.choices |= {role: getattr(table, role) for role in ROLES}

    def features(self) -> list[str]:
        """Those chosen, or else those suggested that have no other role."""
        assert self.table is not None
        if (chosen := self.choices.get("text") or self.choices["features"]) is not None:
            return chosen
        roles = {self.choices[role] for role in ROLES}
        suggested = [name for name in self.table.features if name not in roles]
        unwanted = set(select_columns(self.table, self.ranges.get("exclude", "")))
        wanted = select_columns(self.table, self.ranges.get("include", "")) or suggested
        return [name for name in wanted if name not in unwanted]

    def prepare(self, report: Report | None = None) -> None:
        self.data = self.problem = self.metric_problem = None
        self.needs_preparing = False
        try:
            # Encoding is slow, and text has no steps to guess, so it gets the metric at once.
            is_encoded = self.choices["encoder"] and self.metric != "braycurtis"
            self.data = self._rows(progress=report, metric=self.metric if is_encoded else None)
            if self.metric not in (None, self.data.metric) and self.data.metric != "precomputed":
                # Given a metric, `prepare` guesses no step, and the picture would change twice.
                guessed = self.data.source
                assert isinstance(guessed, Preparation)
                steps = {name: guessed.choices.get(name) for name in ("transform", "levels")}
                self.data = self._rows(metric=self.metric, **{k: v for k, v in steps.items() if v})
        except InputError as error:
            setattr(self, "metric_problem" if self.data else "problem", error.args[0])

    def _rows(self, **settled: Any) -> Dataset:
        assert self.table is not None
        choices: dict[str, Any] = self.choices | {"features": self.features()} | settled
        data = prepare(self.table, **choices).dataset
        if data.n_rows < 3:
            raise InputError(
                f"An embedding needs at least 3 rows, and there are {data.n_rows}. "
                f"{' '.join(data.notes[1:])}"
            )
        return data


def usable_columns(table: Table) -> list[str]:
    """The columns that can be features: numbers, text categories and free text."""
    categories = {*table.categories, *table.texts}
    pairs = zip(table.columns, table.numeric, strict=True)
    return [name for name, is_numeric in pairs if is_numeric or name in categories]
