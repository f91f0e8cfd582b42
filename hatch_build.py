"""Compiles the engine's C files into the wheel. Without a compiler the wheel is pure Python."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


def platform_tag() -> str:
    """The most specific tag that pip accepts here, less those that promise a portable build."""
    return next(tag for tag in platform_tags() if not tag.startswith(("manylinux", "musllinux")))


class CompileHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        build = runpy.run_path(str(root / "mvu_engine" / "compiled.py"))["build"]
        if version == "editable":
            build()
            return
        self._folder = tempfile.TemporaryDirectory()  # removed when the hook is
        for source, library in build(Path(self._folder.name)).items():
            inside = source.relative_to(root).with_name(library.name)
            build_data["force_include"][str(library)] = inside.as_posix()
            # The libraries do not link to Python, so one wheel serves every version of it.
            build_data.update(pure_python=False, tag=f"py3-none-{platform_tag()}")
