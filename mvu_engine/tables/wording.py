"""Counts, lists and quotations for notes, short however large the table is."""

from collections.abc import Iterable
from itertools import islice


class Doubt(str):
    """A note on a guess that changes values or rows, and that the user should check."""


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


def lines(numbers: Iterable[object]) -> str:
    every = list(numbers)
    return f"line{'' if len(every) == 1 else 's'} {listing(every, len(every))}"
