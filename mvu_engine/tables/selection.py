"""Naming many columns in a few words."""

import csv
import io
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.table import Table


def select_columns(table: Table, text: str) -> list[str]:
    """The columns in a comma-separated list of names, numbers, ranges and patterns.

    Numbers count from 1. ``first:last`` and ``gene*`` take the numeric columns that they cover,
    or the text categories if they cover no others.
    A name with a comma goes in double quotes.
    """
    items = (
        [text]
        if text in table
        else next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    )
    chosen = [at for item in items if item.strip() for at in _positions(table, item.strip())]
    return [table.columns[at] for at in dict.fromkeys(chosen)]


def selection_text(table: Table, columns: Sequence[str]) -> str:
    """A short text of which `select_columns` makes these columns."""
    positions = [table.position(name) for name in columns]
    items: list[str] = []
    # Within a run of neighbouring columns of one kind, position less index is constant.
    runs = groupby(enumerate(positions), lambda it: (it[1] - it[0], table.numeric[it[1]]))
    for (_, is_numeric), run in runs:
        names = [table.columns[at] for _, at in run]
        whole = f"{names[0]}:{names[-1]}"
        is_plain = not re.search(r"[*:]", names[0] + names[-1]) and whole not in table
        items += [whole] if len(names) > 3 and is_numeric and is_plain else names
    csv.writer(text := io.StringIO(), lineterminator="").writerow(items)
    return text.getvalue()


def column_name(table: Table, item: str) -> str:
    """The column with this name or, failing that, this number."""
    if item not in table and item.isdecimal() and 1 <= int(item) <= len(table.columns):
        return table.columns[int(item) - 1]
    return table.columns[table.position(item)]


def _positions(table: Table, item: str) -> list[int]:
    if f"{item}[0]" in table:  # A vector stands for its entries.
        item += "[*]"
    if item in table or not re.search(r"[*:]", item):
        return [table.position(column_name(table, item))]
    if "*" in item:
        covered = [at for at, name in enumerate(table.columns) if _matches(name, item)]
    else:
        first, last = (
            table.position(column_name(table, end.strip())) for end in item.split(":", 1)
        )
        covered = list(range(min(first, last), max(first, last) + 1))
    found = [at for at in covered if table.numeric[at]]
    if found := found or [at for at in covered if table.columns[at] in table.categories]:
        return found
    raise InputError(f"{wording.quote(item)} covers no column of numbers.")


def _matches(name: str, pattern: str) -> bool:
    """Only * is special, since titles often have brackets: "mass [g]"."""
    return fnmatchcase(name.casefold(), re.sub(r"[\[?]", r"[\g<0>]", pattern.casefold()))
