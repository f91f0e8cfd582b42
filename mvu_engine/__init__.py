"""Maximum Variance Unfolding and its relatives, as scikit-learn estimators.

Names are imported on first use, so that a command which needs one method does not load them all.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "MVU": "unfolding.mvu",
    "WithinClassMVU": "unfolding.supervised",
    "ClasswiseMVU": "unfolding.supervised",
    "FisherMVU": "unfolding.supervised",
    "ColoredMVU": "unfolding.supervised",
    "ActionRespectingEmbedding": "unfolding.action",
    "RelaxedMVU": "unfolding.relaxed",
    "LandmarkMVU": "unfolding.landmark",
    "UnifiedKernelPCA": "spectral.unified",
    "GraphEmbedding": "spectral.graph_embedding",
    "RoweisDiscriminantAnalysis": "spectral.roweis",
    "TSNE": "tsne",
    "TransductiveSVC": "transduction",
    "METHODS": "registry",
    "compare": "comparison",
    "sweep": "comparison",
    "load_dataset": "datasets",
    "read_table": "tables",
    "DataNotice": "errors",
    "InfeasibleError": "errors",
    "TooLargeError": "errors",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
