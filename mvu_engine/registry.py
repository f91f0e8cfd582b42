"""Every embedding method by name. The pages and the command line both read this table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import mvu_engine


@dataclass(frozen=True)
class Method:
    """A public estimator of `mvu_engine` with the arguments that make it this method.

    `needs` is what `fit` takes beside X. Side information is class labels or numbers.
    """

    title: str
    estimator: str
    fixed: Mapping[str, Any] = field(default_factory=dict)
    needs: Literal["labels", "side_information", "actions"] | None = None
    uses_neighbors: bool = True

    def build(self, n_components: int = 2, n_neighbors: int | None = None, **params: Any) -> Any:
        """An unfitted estimator. Methods without a neighbour graph ignore `n_neighbors`."""
        arguments = self._arguments(n_components, n_neighbors, params)
        return getattr(mvu_engine, self.estimator)(**arguments)

    def source(self, n_components: int = 2, n_neighbors: int | None = None, **params: Any) -> str:
        """The call that `build` makes, as Python source."""
        arguments = self._arguments(n_components, n_neighbors, params)
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        return f"{self.estimator}({listed})"

    def _arguments(
        self, n_components: int, n_neighbors: int | None, params: Mapping[str, Any]
    ) -> dict[str, Any]:
        arguments = {"n_components": n_components, **self.fixed, **params}
        if self.uses_neighbors and n_neighbors is not None:
            arguments["n_neighbors"] = n_neighbors
        return arguments


def _kernel(title: str, method: str, uses_neighbors: bool = True) -> Method:
    return Method(title, "UnifiedKernelPCA", {"method": method}, uses_neighbors=uses_neighbors)


METHODS: dict[str, Method] = {
    "mvu": Method("MVU", "MVU"),
    "pca": _kernel("PCA", "pca", uses_neighbors=False),
    "mds": _kernel("MDS", "mds", uses_neighbors=False),
    "rbf": _kernel("RBF kernel PCA", "rbf", uses_neighbors=False),
    "isomap": _kernel("Isomap", "isomap"),
    "lle": _kernel("LLE", "lle"),
    "lle_shifted": _kernel("LLE, shifted kernel", "lle_shifted"),
    "laplacian": _kernel("Laplacian eigenmap", "laplacian"),
    "spectral_clustering": _kernel("Spectral clustering", "spectral_clustering"),
    "diffusion": _kernel("Diffusion map", "diffusion"),
    "tsne": Method("t-SNE", "TSNE", uses_neighbors=False),
    "relaxed": Method("Relaxed MVU", "RelaxedMVU"),
    "conformal": Method("Conformal MVU", "RelaxedMVU", {"conformal": True, "prune": None}),
    "landmark": Method("Landmark MVU", "LandmarkMVU"),
    "within_class": Method("Within-class MVU", "WithinClassMVU", needs="labels"),
    "classwise": Method("Class-wise MVU", "ClasswiseMVU", needs="labels"),
    "fisher": Method("Fisher MVU", "FisherMVU", needs="labels"),
    "colored": Method("Colored MVU", "ColoredMVU", needs="side_information"),
    "are": Method(
        "Action respecting", "ActionRespectingEmbedding", needs="actions", uses_neighbors=False
    ),
    "graph_embedding": Method("Graph embedding", "GraphEmbedding"),
    "lpp": Method("Locality preserving projection", "GraphEmbedding", {"linear": True}),
    "roweis": Method(
        "Roweis discriminant", "RoweisDiscriminantAnalysis", needs="labels", uses_neighbors=False
    ),
}
