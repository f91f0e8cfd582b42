"""Arrays as text for the browser, and the browser's code as text for a page."""

import base64
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_SOURCES = Path(__file__).with_name("js")
_IMPORT = re.compile(r'^import \{[^}]*\} from "([^"]+)";\n', re.M)


def pack(values: ArrayLike, *types: str) -> str:
    """The type and the bytes, in the first of `types` that is exact, or else in the last."""
    array = np.asarray(values)
    with np.errstate(invalid="ignore", over="ignore"):
        exact = (it for it in types[:-1] if np.array_equal(array.astype(it), array, equal_nan=True))
        kind = next(exact, types[-1])
    return f"{kind}:{base64.b64encode(array.astype(f'<{kind}').tobytes()).decode()}"


def unpack(text: str) -> np.ndarray:
    kind, content = text.split(":")
    return np.frombuffer(base64.b64decode(content), f"<{kind}")


def pack_rows(rows: ArrayLike, n_rows: int) -> str:
    """A set of rows, as one bit for each row; or nothing."""
    mask = np.zeros(n_rows, dtype=bool)
    mask[np.asarray(rows, dtype=int)] = True
    return pack(np.packbits(mask, bitorder="little"), "u1") if mask.any() else ""


def unpack_rows(text: str) -> np.ndarray:
    return np.flatnonzero(np.unpackbits(unpack(text), bitorder="little") if text else [])


def json_text(content: Any) -> str:
    """JSON to stand in a script, which a row named "</script>" must not end."""
    return json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")


@cache
def script(entry: str | Path) -> str:
    """The module `entry`, within js/ or at a whole path, with all that it imports, as one module.

    A page opened from disk may not import files, so each module is set after those it imports.
    They then share one scope, in which no two may declare the same name.
    """
    bodies: dict[Path, str] = {}

    def add(path: Path) -> None:
        source = path.read_text("utf-8")
        for name in _IMPORT.findall(source):
            if (imported := (path.parent / name).resolve()) not in bodies:
                add(imported)
        bodies[path] = _IMPORT.sub("", source)

    add((_SOURCES / entry).resolve())
    return "\n".join(bodies.values())


@cache
def asset(*names: str) -> str:
    """Style sheets or markup of js/, joined."""
    return "\n".join((_SOURCES / name).read_text("utf-8") for name in names)
