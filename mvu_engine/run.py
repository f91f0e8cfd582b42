"""A request for one embedding: a method and its settings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from mvu_engine import wording
from mvu_engine.errors import DataNotice, InputError
from mvu_engine.registry import METHODS, UNLISTED, Method
from mvu_engine.settings import Setting, as_text, neighbors

if TYPE_CHECKING:
    from mvu_engine.datasets import Dataset

QUICK_SECONDS = 1.0
_EDGES_PER_NEIGHBOR = 0.6
"""Edges per point and unit of k: a little over a half, since most neighbours are mutual."""
_NEEDS = {
    "labels": "a class label for each row",
    "side_information": "a class label or a number for each row",
    "actions": "the action that leads from each row to the next",
}
_WORDS = {"none": None, "true": True, "false": False}


@dataclass(frozen=True, init=False, repr=False)
class Run:
    """A method and its settings, such as ``Run("tsne", perplexity=5)``. It cannot be changed.

    As text that is ``tsne:perplexity=5``, which `Run` reads and `str` writes. A setting is any
    argument of the method's estimator, and ``k`` is short for ``n_neighbors``. The metric belongs
    to the data.
    """

    method: str
    items: tuple[tuple[str, Any], ...]

    def __init__(self, method: Run | str, **settings: Any) -> None:
        name, given = _split(method)
        if name not in UNLISTED:
            wording.check_choice("method", name, METHODS)
        object.__setattr__(self, "method", name)
        checked = dict(self._checked(*item) for item in (*given.items(), *settings.items()))
        if checked.get("n_components") == 2:
            del checked["n_components"]
        object.__setattr__(self, "items", tuple(sorted(checked.items())))

    @classmethod
    def from_link(cls, text: str) -> Run | None:
        """Only the offered settings, each within its range. What cannot be read is left out."""
        name, given = _split(text, strict=False)
        if name not in METHODS:
            return None
        run = cls(name)
        for setting in run.offered:
            with suppress(KeyError, InputError):
                value = setting.within_reach(given.get(setting.key) or given[setting.name])
                run = cls(run, **{setting.name: value})
        return run

    def __str__(self) -> str:
        keys = {setting.name: setting.key for setting in self.offered}
        parts = (f"{keys.get(name, name)}={as_text(value)}" for name, value in self.items)
        return ":".join([self.method, *parts])

    def __repr__(self) -> str:
        return f"Run({self.method!r}{''.join(f', {name}={it!r}' for name, it in self.items)})"

    @property
    def settings(self) -> dict[str, Any]:
        """Those that were given."""
        return dict(self.items)

    @property
    def entry(self) -> Method:
        return METHODS.get(self.method) or UNLISTED[self.method]

    @property
    def offered(self) -> tuple[Setting, ...]:
        """The method's declared settings. One with a neighbour graph has k, declared or not."""
        declared = self.entry.settings
        has_k = any(setting.name == "n_neighbors" for setting in declared)
        return declared if has_k or not self.entry.uses_neighbors else (neighbors(6), *declared)

    def setting(self, name: str) -> Setting | None:
        return next((it for it in self.offered if name in (it.name, it.key)), None)

    def without(self, *names: str) -> Run:
        """The run with these settings back at their defaults."""
        return Run(self.method, **{name: it for name, it in self.items if name not in names})

    def with_k(self, k: int | None) -> Run:
        """The run on the k that several share, unless it has its own or builds no such graph."""
        takes_it = self.entry.uses_neighbors and "n_neighbors" not in self.settings
        return Run(self, n_neighbors=k) if takes_it and k is not None else self

    def resolved(self, data: Dataset) -> Run:
        """The run with every offered setting spelt out. Equal work gives equal resolved runs."""
        defaults = {setting.name: setting.default for setting in self.offered}
        if self.entry.uses_neighbors:
            k = (self.entry.follows_data and data.suggested_k) or defaults["n_neighbors"]
            defaults["n_neighbors"] = max(1, min(k, data.n_rows - 1))
        return Run(self.method, **defaults | self.settings)

    def refusal(self, data: Dataset) -> str | None:
        """Why it cannot run on this data or on this machine, or None if it can."""
        entry = self.entry
        if entry.needs and self.fit_input(data) is None and not entry.refusal(data.metric):
            return f"{entry.title} needs {_NEEDS[entry.needs]}, and this data has none."
        return entry.refusal(data.metric) or entry.missing

    def fit_input(self, data: Dataset) -> Any:
        """What the method's `fit` takes beside X, if it needs anything and the data has it."""
        from mvu_engine.labels import missing_to_none

        values = getattr(data, field) if (field := self._input_field(data)) else None
        return missing_to_none(values) if field == "labels" and values is not None else values

    def build(self, data: Dataset) -> Any:
        """The estimator, not yet fitted."""
        return self._entry_with(self.resolved(data).settings).build(metric=data.metric)

    def fit(self, data: Dataset, callback: Callable[[Any], Any] | None = None) -> Any:
        """The fitted estimator. If the method iterates, `callback` sees each iterate."""
        if reason := self.refusal(data):
            raise InputError(reason)
        watched = {"callback": callback} if self.entry.has_callback else {}
        with warnings.catch_warnings(action="ignore", category=DataNotice):  # it is in `notes_`
            return self.build(data).fit(data.X, self.fit_input(data), **watched)

    def source(self, data: Dataset) -> str:
        """The call that `build` makes, as Python source, without the estimator's own defaults."""
        k = self.resolved(data).settings.get("n_neighbors") if self.entry.uses_neighbors else None
        settings = self.settings if k is None else self.settings | {"n_neighbors": k}
        return self._entry_with(settings).source(metric=data.metric)

    def fit_source(self, data: Dataset) -> str:
        """The arguments of the estimator's `fit`, as Python source that has ``data`` and ``X``."""
        return f"X, data.{field}" if (field := self._input_field(data)) else "X"

    def cost(self, data: Dataset) -> float | None:
        """The seconds that the fit should take, where that is known. A refusal is quick."""
        entry, n, settings = self.entry, data.n_rows, self.resolved(data).settings
        if n > (entry.max_rows or n) or self.refusal(data):
            return QUICK_SECONDS
        if entry.cost == "mvu":
            from mvu_engine.sdp import estimate_cost

            edges = round(_EDGES_PER_NEIGHBOR * n * settings["n_neighbors"])
            choices = (settings.get("isometry", "soft"), settings.get("solver", "auto"))
            return estimate_cost(n, edges, *choices).seconds
        if entry.needs == "actions":  # Its time depends on how often each action repeats.
            try:
                return self.build(data).estimate_cost(data.X, data.actions).seconds
            except InputError:
                return QUICK_SECONDS
        return entry.pace[0] + entry.pace[1] * n + entry.pace[2] * n**2 if entry.pace else None

    def _entry_with(self, settings: Mapping[str, Any]) -> Method:
        return replace(self.entry, fixed={**self.entry.fixed, **settings})

    def _input_field(self, data: Dataset) -> str | None:
        if self.entry.needs == "side_information":
            return "color" if data.labels is None else "labels"
        return self.entry.needs

    def _checked(self, name: str, value: Any) -> tuple[str, Any]:
        if setting := self.setting(name):
            return setting.name, setting.checked(value)
        entry = self.entry
        estimator = getattr(import_module(entry.module), entry.estimator)
        taken = set(inspect.signature(estimator).parameters) - {"metric", "n_neighbors"}
        if name not in taken - set(entry.fixed):
            offered = ", ".join(setting.key for setting in self.offered)
            remedy = f"Its settings are {offered}." if offered else "It has none to choose."
            remedy = "The metric belongs to the data." if name == "metric" else remedy
            raise InputError(f"{entry.title} has no setting {wording.quote(name)}. {remedy}")
        return name, _plain(name, value)


def as_runs(methods: Run | str | Iterable[Run | str]) -> list[Run]:
    """One run or several, each once. Text may list several, with commas between them."""
    if isinstance(methods, str):
        methods = [text for text in methods.split(",") if text.strip()]
    return list(dict.fromkeys(map(Run, [methods] if isinstance(methods, Run) else methods)))


def distinctions(runs: Sequence[Run]) -> list[Run]:
    """Each run with only the settings that tell it from the others, or from its defaults.

    A k that all share is left out.
    """
    ks = {run.settings.get("n_neighbors") for run in runs if run.entry.uses_neighbors}
    shown = []
    for run in runs:
        twins = [other.settings for other in runs if other.method == run.method]
        usual = {it.name: it.default for it in run.offered if it.name != "n_neighbors"}
        if not run.entry.uses_neighbors:
            usual |= {it.name: it.default for it in run.offered}
        elif len(ks) == 1:
            usual["n_neighbors"] = run.settings.get("n_neighbors")
        own = {}
        for name in dict.fromkeys(name for twin in twins for name in twin):
            values = {twin.get(name, usual.get(name)) for twin in twins}
            if name in run.settings and (len(values) > 1 or values != {usual.get(name, ...)}):
                own[name] = run.settings[name]
            elif len(values) > 1 and name in usual:
                own[name] = usual[name]
        shown.append(Run(run.method, **own))
    return shown


def phrases(run: Run) -> list[str]:
    """Its settings in words, such as "perplexity 5", in the order in which they are offered."""
    settings = run.settings
    offered = [it.phrase(settings.pop(it.name)) for it in run.offered if it.name in settings]
    return [*offered, *(f"{name} = {as_text(value)}" for name, value in settings.items())]


def _split(text: Any, strict: bool = True) -> tuple[str, dict[str, Any]]:
    if isinstance(text, Run):
        return text.method, text.settings
    name, *parts = (part.strip() for part in str(text).split(":"))
    if strict and (odd := [part for part in parts if "=" not in part]):
        raise InputError(
            f"Cannot read the setting {wording.quote(odd[0])}. Write it as in tsne:perplexity=5."
        )
    pairs = (part.partition("=") for part in parts)
    return name.lower(), {key.strip(): value.strip() for key, _, value in pairs}


def _plain(name: str, value: Any) -> Any:
    """A value that can be hashed and stored. Text is read as the number or word that it spells."""
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value)
        return _WORDS.get(value.lower(), value)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, list | tuple):
        return tuple(_plain(name, item) for item in value)
    if hasattr(value, "tolist"):
        return _plain(name, value.tolist())
    raise InputError(f"{name} must be a number, text or a list of those, not {value!r}.")
