"""Counts, lists and quotations for notes, short however large the table is."""

from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any, Self

from mvu_engine.errors import InputError

NO_ROWS = "The file has no rows of data below its header."

Switches = Mapping[str, Mapping[str, Any]]


class Guess(str):
    """A note on a choice that the user can overrule.

    `switches` has, for the words of each alternative, its arguments to `read_table` or `prepare`.
    The preview shows them as buttons, and the command line as flags.
    """

    switches: Switches
    is_doubt = False

    def __new__(cls, text: str, switches: Switches | None = None) -> Self:
        note = super().__new__(cls, text)
        note.switches = switches or {}
        return note


class Doubt(Guess):
    """A guess that changes values or rows, and that the user should check."""

    is_doubt = True


def check_choice(name: str, value: str, options: Collection[str]) -> None:
    if value not in list(options):
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.")


def missing_package(what: str, package: str, extra: str) -> str:
    """How to install the optional `package`, which the project's `extra` brings."""
    return (
        f"{what} needs the package {package}. Install it with `pip install {package}`, "
        f'or with `pip install ".[{extra}]"` in a clone of this project.'
    )


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quote(text: object, limit: int = 40) -> str:
    """A user's text on one line, without the control characters that a terminal would obey."""
    whole = str(text)
    shown = "".join(letter if letter.isprintable() else " " for letter in whole[:limit])
    return f'"{shown}{"…" if len(whole) > limit else ""}"'


def listing(items: Iterable[object], total: int, limit: int = 6) -> str:
    """The first few of `total` items."""
    shown = ", ".join(str(item) for item in islice(items, limit))
    return shown if total <= limit else f"{shown} and {total - limit:,} more"


def names(columns: list[str], limit: int = 6) -> str:
    return listing(map(quote, columns), len(columns), limit)


def lines(numbers: Iterable[object], unit: str = "line") -> str:
    every = list(numbers)
    return f"{unit}{'' if len(every) == 1 else 's'} {listing(every, len(every))}"


def distinct_names(wanted: list[str], taken: list[str] | None = None) -> list[str]:
    """The wanted names, with _2, _3, ... after those that repeat or are already taken."""
    given = set(taken or ())
    reserved = given | set(wanted)
    last: dict[str, int] = {}
    names = []
    for base in wanted:
        name = base
        while name in given or (name != base and name in reserved):
            last[base] = last.get(base, 1) + 1
            name = f"{base}_{last[base]}"
        given.add(name)
        names.append(name)
    return names
