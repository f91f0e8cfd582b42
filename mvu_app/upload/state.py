"""An uploaded file in a visitor's session: its bytes, its corrections, and the work on it."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from mvu_app import jobs
from mvu_app.session import Work
from mvu_app.ui import url
from mvu_app.upload import tasks
from mvu_app.upload.reading import TREATMENTS, Reading
from mvu_engine.datasets import Dataset
from mvu_engine.study import Study, archive
from mvu_engine.tables import READ_ARGUMENTS, Preparation
from mvu_engine.tables.preparation import encoder

_BYTES_PER_SECOND = 3e7


@dataclass(eq=False)
class Upload(Reading):
    """A table or a saved study.

    Attributes
    ----------
    link : what links call it.
    work : its study, once its rows have been prepared.
    is_saved : it is a saved study, whose table stays as it was read.
    is_unshown : it is a saved study, and the pages have not yet turned to its view.
    replaced : the upload before it, which is kept until this one can be used.
    """

    raw: np.ndarray = field(default_factory=lambda: np.zeros(0, np.uint8), repr=False)
    link: str = ""
    work: Work | None = None
    is_saved: bool = False
    replaced: "Upload | None" = None
    is_unshown: bool = False
    in_preview: bool = False

    @classmethod
    def of(cls, name: str, raw: bytes, as_dataset: bool = True, link: str = "") -> "Upload":
        is_saved = as_dataset and (archive.is_study(raw) or name.lower().endswith(".mvu"))
        # As an array it is hashed once, and reaches the worker without a copy.
        array = np.frombuffer(raw, np.uint8)
        return cls(name, as_dataset, raw=array, link=link, is_saved=is_saved, is_unshown=is_saved)

    @property
    def is_busy(self) -> bool:
        return self.needs_reading or self.needs_preparing

    def change(self, arguments: Mapping[str, Any]) -> None:
        if self.as_dataset and "metric" in arguments:
            url.write("metric", arguments["metric"])
        fixed = READ_ARGUMENTS if self.is_saved else ()
        super().change({name: value for name, value in arguments.items() if name not in fixed})

    def reset(self) -> None:
        if not self.is_saved:
            super().reset()
        elif self.table is not None:
            self.choices, self.needs_preparing = dict(TREATMENTS), True
            self.suggest(self.table)

    def copy(self) -> "Upload":
        """For another tab, which may change it."""
        own = {name: copy.copy(getattr(self, name)) for name in ("reading", "choices", "ranges")}
        work = self.work and self.work.copy()
        if work:
            held = work.held.items()
            work.held = {key: it.copy() if isinstance(it, Upload) else it for key, it in held}
        return replace(self, work=work, replaced=None, in_preview=False, **own)

    def update(self, slot: str) -> None:
        """Have a worker do what is due. Until it has, this draws its progress with Cancel."""
        if not self.is_busy:
            return
        job: dict[str, Any] = {"keep": False, "estimate": 0.2 + self.raw.size / _BYTES_PER_SECOND}
        if self.is_saved and self.needs_reading:
            opened = jobs.background(slot, tasks.open_study, self.raw, label="Opening", **job)
            if opened is not None:
                self._open(opened)
            return
        state = Reading(**{it.name: getattr(self, it.name) for it in fields(Reading)})
        sent = replace(state, data=None, table=None if self.needs_reading else self.table)
        raw, label = (self.raw, "Reading") if self.needs_reading else (self.raw[:0], "Preparing")
        if done := jobs.background(slot, tasks.update, sent, raw, label=label, **job):
            if not self.needs_reading:
                done.table, done.data = (
                    self.table,
                    done.data and replace(done.data, table=self.table),
                )
            vars(self).update(vars(done))
            if self.data is not None:
                self._go_on_with(self.data)

    def _go_on_with(self, data: Dataset) -> None:
        """A correction keeps the view. It keeps the groups too, if the rows are the same."""
        if self.work is None:
            self.work, self.replaced = Work(Study(data)), None
        elif np.array_equal((old := self.work.study).data.table.lines, data.table.lines):
            self.work.turn_to(old.with_data(data))
        else:
            self.work.turn_to(Study(data))
        labels = {"labels": self.labels_file[0]} if self.labels_file else {}
        self.work.study.reading = self.reading | labels

    def _open(self, study: Study | str) -> None:
        self.needs_reading = False
        if isinstance(study, str):
            self.problem = study
            return
        self.work, self.replaced, self.reading = Work(study), None, dict(study.reading)
        while study.parent is not None:
            study = study.parent
        self.data, self.table = study.data, study.data.table
        if self.table is not None and isinstance(preparation := study.data.source, Preparation):
            self.suggest(self.table)
            saved = preparation.arguments
            self.choices |= {name: saved[name] for name in self.choices if name in saved}
            # A visitor's file must not name a folder of the server.
            if self.choices["encoder"] != encoder.offered():
                self.choices["encoder"] = None
            is_chosen = saved.get("metric") and study.data.metric != "precomputed"
            self.metric = study.data.metric if is_chosen else None
