"""Every embedding method by name. The pages and the command line both read this table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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
from mvu_engine.settings import SEED, Setting, neighbors, scale, share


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
    settings : the arguments that pages and sweeps offer.
    follows_data : by default it takes the k that a data set suggests, where there is one.
    pace : (a, b, c), if a fit of n rows takes about a + b n + c n² seconds.
    citation : the original work, as in docs/references.md.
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
    settings: tuple[Setting, ...] = ()
    follows_data: bool = True
    citation: str = ""
    pace: tuple[float, float, float] | None = None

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


_SPRINGS = (
    Setting(
        "isometry",
        "edge lengths",
        "soft",
        ("soft", "equal", "at_most"),
        "Soft edges are stiff springs, equal ones rigid rods, and at-most ones strings.",
    ),
    scale(
        "stiffness",
        "stiffness",
        1000.0,
        (1.0, 10.0, 100.0, 1e3, 1e4, 1e5),
        "ν, how hard soft edges resist a change of length.",
    ),
)
_GAMMA = scale(
    "gamma",
    "γ",
    None,
    (1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0),
    "γ in exp(−γ d²), in the data's units. A larger one gives a narrower kernel.",
)
_DIFFUSION = (
    scale("t", "t", 1, (1, 2, 4, 8, 16, 32, 64, 128, 256), "Steps of the random walk."),
    share("alpha", "α", 1.0, "At 0 the walk lingers where points are dense. At 1 it does not."),
)
_ELASTICITY = share(
    "elasticity",
    "elasticity",
    "auto",
    "At 0 it is MVU, and keeps lengths. Towards 1 edges tear, and it keeps neighbourhoods.",
    steps=5,
)
_PERPLEXITY = replace(
    scale(
        "perplexity",
        "perplexity",
        30.0,
        (2.0, 3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 50.0, 75.0, 100.0, 150.0, 200.0),
        "Roughly, how many neighbours each point attends to.",
    ),
    sweep=(2.0, 5.0, 10.0, 30.0, 50.0, 100.0),
)
_MIN_DIST = replace(
    share("min_dist", "min. distance", 0.1, "How far apart the nearest points are drawn.", 20),
    sweep=(0.0, 0.1, 0.25, 0.5, 0.8, 1.0),
)
_LANDMARKS = (
    scale(
        "n_landmarks",
        "landmarks",
        40,
        (5, 10, 20, 30, 40, 60, 80),
        "More follow the manifold more closely, and take longer.",
    ),
    Setting("refine", "refined", False, (False, True), "Go on to restore the edges' lengths."),
    SEED,
)
_CELLS = scale(
    "n_cells", "cells", 3000, (300, 1000, 3000, 10_000), "More follow finer folds, and take longer."
)
_SEPARATION = scale(
    "alpha",
    "α",
    None,
    (1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0),
    "How many times farther apart the classes are held than they are in the data.",
)
_BANDWIDTH = scale(
    "bandwidth",
    "bandwidth",
    1.0,
    (0.1, 0.25, 0.5, 1.0, 2.0, 4.0),
    "For numbers as side information: the kernel's width, in their standard deviations.",
)
_WINDOW = scale(
    "window", "window", 3, (1, 2, 3, 4, 5, 6), "Steps before and after a row that it is tied to."
)
_ROWEIS = (
    share("r1", "r₁", 0.5, "How much the spread of the classes counts, and not that of the rows."),
    share("r2", "r₂", 0.5, "How much spread within a class counts against a direction."),
)


def _spectral(
    title: str,
    citation: str,
    estimator: str,
    fixed: Mapping[str, Any],
    *own: Setting,
    **traits: Any,
) -> Method:
    usual: dict[str, Any] = {"metrics": METRICS, "cost": "eigenproblem", "citation": citation}
    usual["pace"] = (0.2, 2e-4, 0) if traits.get("uses_neighbors", True) else (0.1, 1e-5, 0)
    k = (neighbors(10),) if traits.get("uses_neighbors", True) else ()
    return Method(title, estimator, fixed, settings=(*k, *own), **usual | traits)


def _kernel(title: str, citation: str, method: str, *own: Setting, **traits: Any) -> Method:
    return _spectral(title, citation, "UnifiedKernelPCA", {"method": method}, *own, **traits)


def _unfolder(title: str, estimator: str, *own: Setting, **traits: Any) -> Method:
    usual: dict[str, Any] = {
        "metrics": METRICS,
        "has_callback": True,
        "has_report": True,
        "cost": "mvu",
        "citation": "Weinberger and Saul, 2006",
    }
    k = (neighbors(6),) if traits.get("uses_neighbors", True) else ()
    return Method(title, estimator, settings=(*k, *own), **usual | traits)


METHODS: dict[str, Method] = {
    "mvu": _unfolder("MVU", "MVU", *_SPRINGS, folds=True),
    "elastic": Method(
        "Elastic MVU",
        "ElasticMVU",
        metrics=METRICS,
        has_callback=True,
        tuned_on_scores=True,
        settings=(neighbors(10), _ELASTICITY),
        pace=(0.3, 3.5e-4, 0),
        follows_data=False,
    ),
    "pca": _kernel("PCA", "", "pca", uses_neighbors=False, metrics=()),
    "mds": _kernel("MDS", "Cox and Cox, 2008", "mds", uses_neighbors=False),
    "rbf": _kernel(
        "RBF kernel PCA",
        "",
        "rbf",
        _GAMMA,
        uses_neighbors=False,
        max_rows=MAX_DENSE_POINTS,
        pace=(0.2, 0, 3e-8),
    ),
    "isomap": _kernel(
        "Isomap",
        "Tenenbaum, de Silva and Langford, 2000",
        "isomap",
        max_rows=MAX_DENSE_POINTS,
        pace=(0.2, 0, 8e-8),
        folds=True,
    ),
    "lle": _kernel("LLE", "Roweis and Saul, 2000", "lle"),
    "lle_shifted": _kernel("LLE, shifted kernel", "Roweis and Saul, 2000", "lle_shifted"),
    "laplacian": _kernel("Laplacian eigenmap", "Belkin and Niyogi, 2001", "laplacian"),
    "spectral_clustering": _kernel(
        "Spectral clustering", "Ng, Jordan and Weiss, 2001", "spectral_clustering"
    ),
    "diffusion": _kernel("Diffusion map", "Coifman and Lafon, 2006", "diffusion", *_DIFFUSION),
    "tsne": Method(
        "t-SNE",
        "TSNE",
        uses_neighbors=False,
        metrics=METRICS,
        max_rows=MAX_TSNE_POINTS,
        has_callback=True,
        settings=(_PERPLEXITY, SEED),
        pace=(0.1, 2.5e-4, 0),
        citation="van der Maaten and Hinton, 2008",
    ),
    "umap": Method(
        "UMAP",
        "UMAP",
        uses_neighbors=False,
        metrics=METRICS,
        extra=("umap", "umap-learn"),
        pace=(15, 1e-3, 0),
        settings=(neighbors(15, least=2, most=200), _MIN_DIST, SEED),
        follows_data=False,
        citation="McInnes and Healy, 2018",
    ),
    "relaxed": _unfolder("Relaxed MVU", "RelaxedMVU", *_SPRINGS, citation="Hou et al., 2008"),
    "conformal": _unfolder(
        "Conformal MVU",
        "RelaxedMVU",
        *_SPRINGS,
        fixed={"conformal": True, "prune": None},
        citation="Hou et al., 2008",
    ),
    "landmark": _unfolder(
        "Landmark MVU",
        "LandmarkMVU",
        *_LANDMARKS,
        cost=None,
        folds=True,
        citation="Weinberger, Packer and Saul, 2005",
    ),
    "multilevel": _unfolder(
        "Multilevel MVU",
        "MultilevelMVU",
        _CELLS,
        SEED,
        cost=None,
        pace=(0.5, 3e-5, 0),
        folds=True,
        citation="an approximation, on the cells of the neighbour graph, to the method of "
        "Weinberger and Saul, 2006",
    ),
    "within_class": _unfolder(
        "Within-class MVU",
        "WithinClassMVU",
        *_SPRINGS,
        needs="labels",
        citation="Zhang et al., 2005",
    ),
    "classwise": _unfolder(
        "Class-wise MVU",
        "ClasswiseMVU",
        _SEPARATION,
        *_SPRINGS,
        needs="labels",
        citation="Wei et al., 2016",
    ),
    "fisher": _unfolder(
        "Fisher MVU", "FisherMVU", *_SPRINGS, needs="labels", citation="Wei et al., 2016"
    ),
    "colored": _unfolder(
        "Colored MVU",
        "ColoredMVU",
        _BANDWIDTH,
        *_SPRINGS,
        needs="side_information",
        citation="Song, Smola, Borgwardt and Gretton, 2007",
    ),
    "are": _unfolder(
        "Action respecting",
        "ActionRespectingEmbedding",
        _WINDOW,
        needs="actions",
        uses_neighbors=False,
        max_rows=MAX_ACTION_POINTS,
        cost=None,
        citation="Bowling, Ghodsi and Wilkinson, 2005",
    ),
    "graph_embedding": _spectral("Graph embedding", "Yan et al., 2005", "GraphEmbedding", {}),
    "lpp": _spectral(
        "Locality preserving projection",
        "He and Niyogi, 2003",
        "GraphEmbedding",
        {"linear": True},
        metrics=(),
    ),
    "roweis": _spectral(
        "Roweis discriminant",
        "arXiv:1910.05437",
        "RoweisDiscriminantAnalysis",
        {},
        *_ROWEIS,
        needs="labels",
        uses_neighbors=False,
        metrics=(),
    ),
}

_PRINTED = "mvu_engine.teaching.printed.unfolding"
UNLISTED: dict[str, Method] = {
    "edited": replace(METHODS["mvu"], estimator="EditedMVU"),
    "printed_conformal": _unfolder(
        "Conformal MVU as printed", "PrintedConformalMVU", module=_PRINTED
    ),
    "printed_landmark": _unfolder(
        "Landmark MVU as printed", "PrintedLandmarkMVU", *_LANDMARKS, module=_PRINTED, cost=None
    ),
}
"""What a page can run, and no list of methods offers."""


def mvu_for(n_rows: int) -> str:
    """The name of the form of MVU that the pages offer at this size."""
    return "mvu" if n_rows <= LANDMARK_ROWS else "multilevel"
