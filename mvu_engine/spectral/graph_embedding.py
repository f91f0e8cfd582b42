"""Graph embedding: the coordinates that vary least along the edges of a graph."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from sklearn.utils.validation import check_is_fitted

from mvu_engine.eigen.kernel_pca import Spectrum
from mvu_engine.estimator import Embedder
from mvu_engine.graph import distinct_points
from mvu_engine.graph.metrics import require_coordinates
from mvu_engine.spectral.base import KernelOptions
from mvu_engine.spectral.graph_kernels import SpectralClusteringKernel
from mvu_engine.spectral.projection import span_of
from mvu_engine.spectral.transformer import empty_component_notes
from mvu_engine.validation import check_choice, check_count, check_points, dense, require_components


class GraphEmbedding(Embedder):
    """Minimise tr YᵀLY subject to YᵀDY = I, for the Laplacian L = D − W of the neighbour graph.

    Parameters
    ----------
    n_components : the number of coordinates.
    n_neighbors : the size of a neighbourhood.
    linear : False leaves Y free, which is the Laplacian eigenmap. True makes it a projection of
        the rows, which is the locality preserving projection.
    metric : as for `MVU`. A projection needs coordinates, and takes only "euclidean".

    Attributes
    ----------
    embedding_ : (n, n_components), one row per row of X.
    roughness_ : yᵀLy of each component found, ascending. Lower keeps neighbours closer.
    eigenvalues_ : 1 − roughness_, the eigenvalues of W against D.
    components_, mean_ : if linear, embedding_ = (X − mean_) @ components_.T.
    notes_ : merged rows, bridges and whatever else the user should know.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 10,
        linear: bool = False,
        *,
        metric: str = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.linear = linear
        self.metric = metric

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Embed the (n, d) rows of X. `y` is ignored."""
        n_components = check_count("n_components", self.n_components)
        check_choice("linear", self.linear, (False, True))
        if self.linear:
            require_coordinates("The locality preserving projection", self.metric)
        points = distinct_points(check_points(self, X), self.metric)
        require_components(len(points.inverse), n_components)
        kernel = SpectralClusteringKernel(points, KernelOptions(n_components, self.n_neighbors))
        notes = list(kernel.notes)
        if self.linear:
            span = span_of(dense(points.data), kernel.weights)
            costs, directions = linalg.eigh(
                span.whitened.T @ (kernel.laplacian.matrix @ span.whitened)
            )
            self.mean_, self.components_ = span.mean, span.components(directions, n_components)
            coordinates = (dense(points.data) - self.mean_) @ self.components_.T
            if len(span.scales) == len(points) - 1:
                notes.append(
                    "With this many columns a projection can put the rows anywhere, so the linear "
                    "embedding equals the direct one and may place new rows poorly."
                )
        else:
            costs, vectors = kernel.laplacian.lowest_eigenpairs(n_components, kernel.weights)
            vectors = kernel.join_near_duplicates(vectors)
            coordinates = np.pad(vectors, ((0, 0), (0, n_components - vectors.shape[1])))
        self._kernel = None if self.linear else kernel
        self.roughness_ = costs[:n_components]
        self.eigenvalues_ = 1 - self.roughness_
        self.embedding_ = coordinates[points.inverse]
        cause = "the rows span no more dimensions" if self.linear else "there are so few rows"
        self.notes_ = notes + empty_component_notes(coordinates, cause)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) coordinates of new rows."""
        check_is_fitted(self)
        X = check_points(self, X, reset=False)
        if self._kernel is None:
            return (dense(X) - self.mean_) @ self.components_.T
        # An eigenfunction divides by its eigenvalue; near zero the neighbours' mean must do.
        divisors = np.ones(self.embedding_.shape[1])
        usable = np.flatnonzero(np.abs(self.eigenvalues_) > 1e-6)
        divisors[usable] = self.eigenvalues_[usable]
        points = self._kernel.points
        spectrum = Spectrum(divisors, self.embedding_[points.first])
        return self._kernel.extend(points.new_rows(X), spectrum)
