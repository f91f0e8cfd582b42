"""Orange's tables, whose header has three lines: names, types and roles."""

import numpy as np

from mvu_engine.tables.formats import delimited
from mvu_engine.tables.formats.base import Format, ReadOptions
from mvu_engine.tables.source import Dialect, Source

_TYPE = rb"([cdst]|continuous|discrete|string|time)"
_TYPES = {"d": "classes", "discrete": "classes", "t": "dates", "time": "dates"}
_TYPES |= dict.fromkeys(("s", "string"), "ignored")
_ROLES = {"class": "label", "c": "label", "": ""}
_ROLES |= dict.fromkeys(("meta", "m", "ignore", "i", "weight", "w"), "ignored")


def read(text: bytes, options: ReadOptions) -> Source | None:
    source = delimited.read(text, options)
    grid = source.grid
    # The line of roles may be empty, and then has no row.
    roles = grid.row(2) if len(grid.lines) > 3 and grid.lines[2] == 3 else [""] * grid.width
    if len(grid.lines) < 3 or not _ROLES.keys() >= set(roles):
        return source
    uses = {
        at: use
        for at, (kind, role) in enumerate(zip(grid.row(1), roles, strict=True))
        if (use := _ROLES[role] or _TYPES.get(kind, "classes" * (" " in kind)))
    }
    data = grid.select(np.flatnonzero(grid.lines > 3), np.arange(grid.width))
    dialect = Dialect("Orange table", source.dialect.separator)
    return Source(data, dialect, grid.row(0), source.notes, uses)


FORMAT = Format(
    "Orange", ("tab",), rb"[^\n]*\n([^\n]*[\t,])?%s[\t,]%s[\t,\r\n]" % (_TYPE, _TYPE), read, True
)
