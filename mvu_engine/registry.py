"""Every embedding method by name. The pages and the command line both read this table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.limits import (
    LANDMARK_ROWS,
    MAX_ACTION_POINTS,
    MAX_DENSE_POINTS,
    MAX_TSNE_POINTS,
    METRICS,
)


@dataclass(frozen=True)
class Method:
    """An estimator, the arguments that make it this method, and what it can take.

    Attributes
    ----------
    estimator, module : the class's name, and where it is imported from.
    fixed : the arguments that make it this method.
    needs : what `fit` takes beside X. Side information is class labels or numbers.
    metrics : the values of `metric` that it takes. Empty if it needs coordinates.
    max_rows : the most distinct rows that it takes. None if only memory limits them.
    has_callback : `fit` takes a callback, which sees each iterate.
    has_report : it solves a semidefinite programme, and has a `report_`.
    cost : "eigenproblem" if that is most of the work, "mvu" if it takes about as long as MVU,
        and None if its time cannot be forecast.
    folds : short circuits in its `graph_` keep the data folded.
    tuned_on_scores : by default it chooses a setting by trustworthiness and continuity.
    extra : the optional extra that it needs, as the module to import and the package to install.
    """

    title: str
    estimator: str
    fixed: Mapping[str, Any] = field(default_factory=dict)
    needs: Literal["labels", "side_information", "actions"] | None = None
    uses_neighbors: bool = True
    module: str = "mvu_engine"
    metrics: tuple[str, ...] = ()
    max_rows: int | None = None
    has_callback: bool = False
    has_report: bool = False
    cost: Literal["eigenproblem", "mvu"] | None = None
    folds: bool = False
    extra: tuple[str, str] | None = None
    tuned_on_scores: bool = False

    @property
    def missing(self) -> str | None:
        """How to install its optional package, or None if nothing is missing. Imports nothing."""
        if self.extra is None or find_spec(self.extra[0]):
            return None
        return wording.missing_package(self.title, self.extra[1], self.extra[0])

    def build(self, n_components: int = 2, n_neighbors: int | None = None, **params: Any) -> Any:
        """An unfitted estimator. Methods without a neighbour graph ignore `n_neighbors`."""
        arguments = self._arguments(n_components, n_neighbors, params)
        return getattr(import_module(self.module), self.estimator)(**arguments)

    def source(self, n_components: int = 2, n_neighbors: int | None = None, **params: Any) -> str:
        """The call that `build` makes, as Python source."""
        arguments = self._arguments(n_components, n_neighbors, params)
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        return f"{self.estimator}({listed})"

    def refusal(self, metric: str) -> str | None:
        """Why the method cannot use this metric, or None if it can."""
        if metric == "euclidean" or metric in self.metrics:
            return None
        if metric not in METRICS:
            return f"metric must be one of {', '.join(map(repr, METRICS))}, not {metric!r}."
        given = "distances alone" if metric == "precomputed" else f"the {metric} metric"
        return f"{self.title} needs coordinates, and cannot work from {given}. MDS and MVU can."

    def _arguments(
        self, n_components: int, n_neighbors: int | None, params: Mapping[str, Any]
    ) -> dict[str, Any]:
        arguments = {"n_components": n_components, **self.fixed, **params}
        metric = arguments.pop("metric", "euclidean")
        if reason := self.refusal(metric):
            raise InputError(reason)
        if metric != "euclidean":
            arguments["metric"] = metric
        if self.uses_neighbors and n_neighbors is not None:
            arguments["n_neighbors"] = n_neighbors
        return arguments


def _spectral(title: str, estimator: str, fixed: Mapping[str, Any], **traits: Any) -> Method:
    usual: dict[str, Any] = {"metrics": METRICS, "cost": "eigenproblem"}
    return Method(title, estimator, fixed, **usual | traits)


def _kernel(title: str, method: str, **traits: Any) -> Method:
    return _spectral(title, "UnifiedKernelPCA", {"method": method}, **traits)


def _unfolder(title: str, estimator: str, **traits: Any) -> Method:
    usual: dict[str, Any] = {
        "metrics": METRICS,
        "has_callback": True,
        "has_report": True,
        "cost": "mvu",
    }
    return Method(title, estimator, **usual | traits)


METHODS: dict[str, Method] = {
    "mvu": _unfolder("MVU", "MVU", folds=True),
    "elastic": Method(
        "Elastic MVU", "ElasticMVU", metrics=METRICS, has_callback=True, tuned_on_scores=True
    ),
    "pca": _kernel("PCA", "pca", uses_neighbors=False, metrics=()),
    "mds": _kernel("MDS", "mds", uses_neighbors=False),
    "rbf": _kernel("RBF kernel PCA", "rbf", uses_neighbors=False, max_rows=MAX_DENSE_POINTS),
    "isomap": _kernel("Isomap", "isomap", max_rows=MAX_DENSE_POINTS, folds=True),
    "lle": _kernel("LLE", "lle"),
    "lle_shifted": _kernel("LLE, shifted kernel", "lle_shifted"),
    "laplacian": _kernel("Laplacian eigenmap", "laplacian"),
    "spectral_clustering": _kernel("Spectral clustering", "spectral_clustering"),
    "diffusion": _kernel("Diffusion map", "diffusion"),
    "tsne": Method(
        "t-SNE", "TSNE", uses_neighbors=False, metrics=METRICS, max_rows=MAX_TSNE_POINTS
    ),
    "umap": Method(
        "UMAP", "UMAP", uses_neighbors=False, metrics=METRICS, extra=("umap", "umap-learn")
    ),
    "relaxed": _unfolder("Relaxed MVU", "RelaxedMVU"),
    "conformal": _unfolder("Conformal MVU", "RelaxedMVU", fixed={"conformal": True, "prune": None}),
    "landmark": _unfolder("Landmark MVU", "LandmarkMVU", cost=None, folds=True),
    "within_class": _unfolder("Within-class MVU", "WithinClassMVU", needs="labels"),
    "classwise": _unfolder("Class-wise MVU", "ClasswiseMVU", needs="labels"),
    "fisher": _unfolder("Fisher MVU", "FisherMVU", needs="labels"),
    "colored": _unfolder("Colored MVU", "ColoredMVU", needs="side_information"),
    "are": _unfolder(
        "Action respecting",
        "ActionRespectingEmbedding",
        needs="actions",
        uses_neighbors=False,
        max_rows=MAX_ACTION_POINTS,
        cost=None,
    ),
    "graph_embedding": _spectral("Graph embedding", "GraphEmbedding", {}),
    "lpp": _spectral(
        "Locality preserving projection", "GraphEmbedding", {"linear": True}, metrics=()
    ),
    "roweis": _spectral(
        "Roweis discriminant",
        "RoweisDiscriminantAnalysis",
        {},
        needs="labels",
        uses_neighbors=False,
        metrics=(),
    ),
}


def mvu_for(n_rows: int) -> str:
    """The name of the form of MVU that the pages offer at this size."""
    return "mvu" if n_rows <= LANDMARK_ROWS else "landmark"
