"""Every spectral method as kernel PCA with its own kernel."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from mvu_engine.estimator import Embedder
from mvu_engine.graph import Points, distinct_points
from mvu_engine.graph.metrics import require_coordinates
from mvu_engine.graph.points import unsorted_points
from mvu_engine.spectral.base import KernelOptions, MethodKernel
from mvu_engine.spectral.distance_kernels import IsomapKernel, RBFKernel, scaling_kernel
from mvu_engine.spectral.graph_kernels import (
    DiffusionKernel,
    LaplacianKernel,
    LLEKernel,
    ShiftedLLEKernel,
    SpectralClusteringKernel,
)
from mvu_engine.spectral.transformer import empty_component_notes
from mvu_engine.validation import (
    check_choice,
    check_count,
    check_fraction,
    check_points,
    check_positive,
    require_components,
    require_memory,
)

KERNELS: dict[str, Callable[[Points, KernelOptions], MethodKernel]] = {
    "pca": scaling_kernel,
    "mds": scaling_kernel,
    "isomap": IsomapKernel,
    "lle": LLEKernel,
    "lle_shifted": ShiftedLLEKernel,
    "laplacian": LaplacianKernel,
    "spectral_clustering": SpectralClusteringKernel,
    "diffusion": DiffusionKernel,
    "rbf": RBFKernel,
}


class UnifiedKernelPCA(Embedder):
    """Kernel PCA with the kernel of a named spectral method.

    Parameters
    ----------
    n_components : the number of coordinates. Those beyond the kernel's rank are zero.
    method : "pca", "mds", "isomap", "lle", "lle_shifted", "laplacian", "spectral_clustering",
        "diffusion" or "rbf".
    n_neighbors : the size of a neighbourhood, for all but "pca", "mds" and "rbf".
    gamma : γ in exp(−γ|x − x′|²), for "rbf" and "diffusion". None chooses it from the data.
    alpha : from 0 to 1, how far "diffusion" discounts the density of the sample.
    t : the number of steps that "diffusion" walks.
    metric : as for `MVU`. "pca" needs coordinates, and takes only "euclidean".

    Attributes
    ----------
    embedding_ : (n, n_components), one row per row of X.
    eigenvalues_ : descending, found on demand. All of them up to 1,000 distinct rows, then the
        leading ten or more.
    kernel_ : (n, n) the centred kernel, built on demand.
    graph_ : the neighbour graph on the distinct rows; None for "pca", "mds" and "rbf".
    notes_ : merged rows, bridges and whatever else the user should know.
    """

    def __init__(
        self,
        n_components: int = 2,
        method: str = "isomap",
        n_neighbors: int = 10,
        gamma: float | None = None,
        alpha: float = 1.0,
        t: int = 1,
        *,
        metric: str = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.n_neighbors = n_neighbors
        self.gamma = gamma
        self.alpha = alpha
        self.t = t
        self.metric = metric

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Embed the (n, d) rows of X. `y` is ignored."""
        n_components = check_count("n_components", self.n_components)
        check_choice("method", self.method, KERNELS)
        if self.method == "pca":
            require_coordinates("PCA", self.metric)
        options = KernelOptions(
            n_components,
            check_count("n_neighbors", self.n_neighbors),
            None if self.gamma is None else check_positive("gamma", self.gamma),
            check_fraction("alpha", self.alpha),
            check_count("t", self.t),
        )
        rows = check_points(self, X)
        is_pca = self.method == "pca"
        points = unsorted_points(rows) if is_pca else distinct_points(rows, self.metric)
        require_components(len(points.inverse), n_components)
        self._kernel = KERNELS[self.method](points, options)
        self.embedding_ = self._kernel.spectrum.embedding[points.inverse]
        self.graph_ = self._kernel.graph
        cause = "the kernel has no more positive eigenvalues"
        self.notes_ = self._kernel.notes + empty_component_notes(self.embedding_, cause)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) coordinates of new rows, by the kernel's eigenfunctions."""
        check_is_fitted(self)
        return self._kernel.place(self._kernel.points.new_rows(check_points(self, X, reset=False)))

    @property
    def eigenvalues_(self) -> np.ndarray:
        """The kernel's eigenvalues, descending."""
        check_is_fitted(self)
        return self._kernel.eigenvalues

    @property
    def kernel_(self) -> np.ndarray:
        """(n, n) the centred kernel."""
        check_is_fitted(self)
        return self.kernel_among(np.arange(len(self.embedding_)))

    def kernel_among(self, rows: ArrayLike) -> np.ndarray:
        """(m, m) the entries of `kernel_` among these rows, at any n."""
        check_is_fitted(self)
        chosen = self._kernel.points.inverse[np.asarray(rows)]
        require_memory(
            24.0 * len(chosen) ** 2,
            f"The kernel of {len(chosen):,} rows",
            "Ask for part of it with kernel_among(rows).",
        )
        distinct, inverse = np.unique(chosen, return_inverse=True)
        return self._kernel.block(distinct)[np.ix_(inverse, inverse)]

    def negative_eigenvalues(self, count: int = 10) -> np.ndarray:
        """Up to `count` eigenvalues that are negative beyond rounding, the most negative first."""
        check_is_fitted(self)
        count = check_count("count", count)
        if not self._kernel.indefinite:
            return np.empty(0)
        is_whole = len(self.eigenvalues_) >= len(self._kernel.points)
        lowest = self.eigenvalues_[::-1] if is_whole else self._kernel.lowest_eigenvalues(count)
        return lowest[lowest < -1e-10 * np.abs(self.eigenvalues_).max()][:count]
