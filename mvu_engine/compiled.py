"""Builds and loads the engine's C files. Each has a NumPy twin that runs where it is not built.

`python -m mvu_engine.compiled` builds them in place. The build backend runs this file too, so it
imports only the standard library.
"""

import ctypes
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

PACKAGE = Path(__file__).resolve().parent
_HEADER = PACKAGE / "compiled.h"
_FLAGS = ("-O3", "-std=gnu11", "-shared", "-fno-math-errno", "-ffp-contract=fast")
_UNIX_FLAGS = ("-fPIC", "-lm")  # Clang for Windows refuses both

_PROTOTYPE = re.compile(r"^(?:EXPORT|VECTORISED)\s+(\w+)\s+(\w+)\(([^)]*)\)", re.MULTILINE)
_NUMBERS: dict[str, tuple[Any, str]] = {
    "double": (ctypes.c_double, "float64"),
    "float": (ctypes.c_float, "float32"),
    "int64_t": (ctypes.c_int64, "int64"),
    "int32_t": (ctypes.c_int32, "int32"),
    "uint8_t": (ctypes.c_uint8, "uint8"),
}


def load(source: Path) -> SimpleNamespace | None:
    """The functions that a C file marks EXPORT or VECTORISED, or None if any is not built.

    Their types are read from the C prototypes. A pointer to numbers takes a contiguous array of
    that type, and any other pointer takes `ctypes.byref(structure)`. An argument that does not fit
    raises `ctypes.ArgumentError`. Calls release the interpreter's lock.

    MVU_COMPILED=0 switches every library off. Any other value names a folder to load them from.
    """
    folder = os.environ.get("MVU_COMPILED", "")
    return None if folder == "0" else _open(source, folder)


def build(folder: Path | None = None, flags: Sequence[str] = ()) -> dict[Path, Path]:
    """Compile each C file, into `folder` or beside it. Returns the library of each that built."""
    built = {}
    for source in sorted(PACKAGE.rglob("*.c")):
        target = (folder or source.parent) / _library_name(source)
        for outdated in target.parent.glob(f"{source.stem}-*.so"):
            outdated.unlink()
        try:
            subprocess.run(command(source, target, flags), check=True)
            built[source] = target
        except (OSError, ValueError, subprocess.CalledProcessError):
            print(f"{source.name} was not compiled. Slower NumPy code will run.", file=sys.stderr)
    return built


def command(
    source: Path, target: Path, flags: Sequence[str] = (), platform: str = sys.platform
) -> list[str]:
    """What compiles one file. CC may be a path, or a command with arguments of its own."""
    on_windows = platform == "win32"
    given = os.environ.get("CC") or next(filter(shutil.which, ("cc", "gcc", "clang")), "cc")
    if shutil.which(given):
        compiler = [given]
    else:  # by POSIX rules a backslash would escape the next letter of a Windows path
        compiler = [word.strip('"') for word in shlex.split(given, posix=not on_windows)]
    files = [f"-I{PACKAGE}", str(source), "-o", str(target)]
    return [*compiler, *_FLAGS, *flags, *files, *(() if on_windows else _UNIX_FLAGS)]


@cache
def _open(source: Path, folder: str) -> SimpleNamespace | None:
    try:
        library = ctypes.CDLL(str(Path(folder or source.parent) / _library_name(source)))
    except OSError:
        return None
    functions = {}
    for result, name, parameters in _PROTOTYPE.findall(source.read_text("utf-8")):
        # Clang 14 exports a function with clones only under the second name.
        function = getattr(library, name, None) or getattr(library, f"{name}.ifunc", None)
        if function is None:
            return None
        function.restype = None if result == "void" else _NUMBERS[result][0]
        function.argtypes = [_type_of(p) for p in parameters.split(",") if p.strip() != "void"]
        functions[name] = function
    return SimpleNamespace(**functions)


def _type_of(parameter: str) -> Any:
    words = re.findall(r"\w+", parameter)
    kind = next(word for word in words if word != "const")
    if "*" not in parameter:
        return _NUMBERS[kind][0]
    if kind not in _NUMBERS:
        return ctypes.c_void_p
    return _Array(_NUMBERS[kind][1], is_written="const" not in words)


@dataclass(frozen=True)
class _Array:
    """The ctypes parameter type of a pointer to numbers. None passes a null pointer."""

    dtype: str
    is_written: bool

    def from_param(self, array: Any) -> ctypes.c_void_p | None:
        if array is None or isinstance(array, ctypes.c_void_p):
            return array
        if getattr(array, "dtype", None) != self.dtype or not array.flags.c_contiguous:
            raise TypeError(f"expected a contiguous array of {self.dtype}")
        if self.is_written and not array.flags.writeable:
            raise TypeError("expected an array that can be written to")
        return ctypes.c_void_p(array.ctypes.data)


def _library_name(source: Path) -> str:
    """Named by its source's hash, so that a library built from older code is never loaded."""
    digest = hashlib.sha256(_HEADER.read_bytes() + source.read_bytes()).hexdigest()
    return f"{source.stem}-{digest[:12]}.so"


if __name__ == "__main__":
    build()
