"""What the user has chosen in the viewer. A study keeps it as JSON."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from mvu_engine.viewer.packing import pack_rows, unpack_rows

COLUMN = "col:"
"""A column's key is this and its name."""
_ROW_SETS = ("selection", "first")


@dataclass(frozen=True)
class View:
    """How the panels are drawn, and which rows are picked.

    Attributes
    ----------
    color : a column's key; "data" for whatever suits the data, "distortion" or "none".
    hover : the key of a column to show beside the pointer.
    palette, scale : names in `colors.PALETTES` and `colors.SCALES`.
    colors : the user's own, each as [column's key, class, "#rrggbb"].
    hidden : the classes of `color` that are not drawn.
    search : a query. While there is one, it stands in for `selection`.
    selection, first : positions of the selected rows, and of those kept to compare them with.
    names : "on" writes the classes' names on the map, "off" does not, and "" does so for groups.
    faults : whether torn and false neighbours are drawn.
    size : the points' size, as a multiple of the usual.
    enlarged : the title of the panel that is shown large.
    animate : "replay", "morph" or "sweep" to play that, where the panels allow it.
        "morph:1:3" goes from the first panel to the third, and 0 is the data.
    """

    color: str = "data"
    hover: str = ""
    palette: str = ""
    scale: str = ""
    colors: list[list[str]] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    search: str = ""
    selection: list[int] = field(default_factory=list)
    first: list[int] = field(default_factory=list)
    names: str = ""
    faults: bool = False
    thumbnails: bool = True
    size: float = 1.0
    enlarged: str = ""
    animate: str = ""

    @classmethod
    def of(cls, saved: Mapping[str, Any], n_rows: int) -> Self:
        """From JSON, which may come from any file or browser. What does not fit is left out."""
        usual, kept = cls(), dict[str, Any]()
        fits = {
            "colors": _is_own_color,
            "hidden": lambda name: isinstance(name, str),
            **dict.fromkeys(_ROW_SETS, lambda row: type(row) is int and 0 <= row < n_rows),
        }
        for name in {it.name for it in fields(cls)} & set(saved):
            value: Any = saved[name]
            if name == "size" and isinstance(value, int | float) and 0.25 <= value <= 4:
                kept[name] = value
            elif name != "size" and type(value) is type(getattr(usual, name)):
                kept[name] = list(filter(fits[name], value)) if name in fits else value
        return cls(**kept)

    @classmethod
    def unpacked(cls, packed: Mapping[str, Any], n_rows: int) -> Self:
        """From what the browser sends."""
        rows = {name: unpack_rows(packed.get(name, "")).tolist() for name in _ROW_SETS}
        return cls.of({**packed, **rows}, n_rows)

    def pack(self, n_rows: int) -> dict[str, Any]:
        return vars(self) | {name: pack_rows(getattr(self, name), n_rows) for name in _ROW_SETS}

    def own_colors(self, key: str) -> dict[str, str]:
        return {name: color for column, name, color in self.colors if column == key}


def _is_own_color(entry: object) -> bool:
    return (
        isinstance(entry, list)
        and [type(part) for part in entry] == [str] * 3
        and bool(re.fullmatch("#[0-9a-fA-F]{6}", entry[2]))
    )
