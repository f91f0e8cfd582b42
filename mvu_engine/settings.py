"""A method's settings, declared once. Widgets, links, flags, sweeps and titles are made of them."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from mvu_engine import wording
from mvu_engine.errors import InputError

AUTO = "auto"
_TRUTHS = {"1": True, "true": True, "0": False, "false": False}


@dataclass(frozen=True)
class Setting:
    """One argument of an estimator that users may want to change.

    Attributes
    ----------
    name : the estimator's argument.
    label : what it is called in a sentence, such as "perplexity".
    default : the estimator's own. For a number, None or "auto" lets the method choose.
    values : what a control offers: the choices, or numbers in order. Links keep within them.
    sweep : the numbers that a sweep starts with.
    short : its name in text, if that is not `name`.
    limits : the least and the greatest number that the method takes.
    """

    name: str
    label: str
    default: Any
    values: tuple[Any, ...]
    help: str
    sweep: tuple[float, ...] = ()
    short: str = ""
    limits: tuple[float, float] = (0, math.inf)

    @property
    def key(self) -> str:
        return self.short or self.name

    @property
    def is_number(self) -> bool:
        return type(self.values[0]) in (int, float)

    def checked(self, value: Any) -> Any:
        """The value in its own type, also from its text. Raises InputError if it cannot be one."""
        kind = type(self.values[0])
        if value is None or (isinstance(value, str) and value in (AUTO, "none")):
            if self.is_number and self.default in (None, AUTO):
                return self.default
            if value in (None, "none") and None in self.values:
                return None
        if kind is bool and str(value).lower() in _TRUTHS:
            return _TRUTHS[str(value).lower()]
        if not self.is_number:
            wording.check_choice(self.key, value, [*map(as_text, self.values)])
            return value
        number, (low, high) = _number(value), self.limits
        if not (math.isfinite(number) and low <= number <= high) or kind(number) != number:
            what = "whole number" if kind is int else "number"
            span = "above 0" if 0 < low < 1 else f"of at least {low:g}"
            span = f"from {low:,} to {high:,}" if high < math.inf else span
            raise InputError(f"{self.name} must be a {what} {span}, not {wording.quote(value)}.")
        return kind(number)

    def within_reach(self, text: str) -> Any:
        """As `checked`, for a link: a number is moved to the nearest end of `values`."""
        if self.is_number and math.isfinite(number := _number(text)):
            return type(self.values[0])(min(max(number, self.values[0]), self.values[-1]))
        return self.checked(text)

    def phrase(self, value: Any) -> str:
        """Such as "perplexity 5", "k = 8" or "not refined"."""
        if isinstance(value, bool):
            return self.label if value else f"not {self.label}"
        shown = AUTO if value is None and self.is_number else as_text(value).replace("_", " ")
        return f"{self.label} = {shown}" if len(self.label) <= 2 else f"{self.label} {shown}"


def as_text(value: Any) -> str:
    """A value as it is written in a run's text, from which it can be read back exactly."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan


def neighbors(default: int, *, least: int = 1, most: int = 30) -> Setting:
    return Setting(
        "n_neighbors",
        "k",
        default,
        tuple(k for k in (*range(1, 31), 40, 50, 75, 100, 150, 200) if least <= k <= most),
        "Each point is joined to its k nearest. With too few the graph is disconnected. With too "
        "many, edges short-circuit the folds of the manifold.",
        sweep=(3, 4, 5, 6, 8, 10) if most <= 30 else (3, 5, 15, 30, 50, 100),
        short="k",
        limits=(least, math.inf),
    )


def share(name: str, label: str, default: Any, help: str, steps: int = 10) -> Setting:
    """A number from 0 to 1."""
    values = tuple(step / steps for step in range(steps + 1))
    return Setting(name, label, default, values, help, values[:: steps // 5], limits=(0, 1))


def scale(name: str, label: str, default: Any, values: tuple[float, ...], help: str) -> Setting:
    """A number above 0, with the `values` that are worth trying."""
    least = 1 if isinstance(values[0], int) else 1e-300
    sweep = values[:: math.ceil(len(values) / 6)]
    return Setting(name, label, default, values, help, sweep, limits=(least, math.inf))


SEED = Setting(
    "random_state",
    "seed",
    0,
    tuple(range(10)),
    "Seeds the random choices. What changes with it is not in the data.",
    sweep=(0, 1, 2, 3),
    short="seed",
    limits=(0, 2**32 - 1),
)
