"""Import paths of earlier releases, each leading to where its code is now."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED_MODULES = {
    "explain.report": "study.report",
    "kernel_learning.example": "teaching.kernel_examples",
    "kernel_learning.shortest_paths": "teaching.shortest_paths",
    "optimization": "teaching.optimization",
    "out_of_sample.printed": "teaching.printed.out_of_sample",
    "spectral.inspection": "teaching.inspection",
    "spectral.kernel_pca": "eigen.kernel_pca",
    "spectral.lanczos": "eigen.lanczos",
    "spectral.printed": "teaching.printed.spectral",
    "spectral.scaling": "eigen.scaling",
    "tables.features": "tables.preparation.columns",
    "tables.row_labels": "tables.preparation.row_labels",
    "tables.scaling": "tables.preparation.scaling",
    "tables.wording": "wording",
    "transduction.printed": "teaching.printed.transduction",
    "transduction.trials": "teaching.trials",
    "unfolding.printed": "teaching.printed.unfolding",
    "unfolding.supervised.printed": "teaching.printed.supervised",
}
"""Old module → new module, both within `mvu_engine`. A package brings its modules with it."""

_ROOT = "mvu_engine."


def moved_names(package: str, **homes: str) -> Callable[[str], Any]:
    """A `__getattr__` for `package`, which fetches each name from the module that now has it."""

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(_ROOT + homes[name]), name)

    return fetch


def _new_path(path: str) -> str | None:
    for old, new in MOVED_MODULES.items():
        if f"{path}.".startswith(f"{_ROOT}{old}."):
            return _ROOT + new + path.removeprefix(_ROOT + old)
    return None


class _Forwarder(MetaPathFinder, Loader):
    """Answers an old path with the very module of the new one, so that classes stay identical."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_moved = fullname.startswith(_ROOT) and _new_path(fullname)
        return ModuleSpec(fullname, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_path(module.__name__)))


def install() -> None:
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Forwarder())
