"""Maximum Variance Unfolding."""

from mvu_engine.unfolding.base import Unfolder


class MVU(Unfolder):
    """Spread the points as far apart as their distances to their neighbours allow.

    Parameters
    ----------
    n_components : coordinates to keep. Those beyond the kernel's rank are zero.
    n_neighbors : each point is tied to this many nearest points.
    isometry : "soft" makes edges stiff springs, "equal" rigid rods, "at_most" strings.
    solver : "interior_point" is exact; "low_rank" scales, for "soft" only; "auto" takes the
        first while it is quick and the second beyond; "scs" is a slow, independent check.
    tol : the relative gap between objective and bound at which the result is "optimal".
    stiffness : ν, how hard soft edges resist a change of length.
    max_iter : a limit on iterations; by default the solver's own.
    connect_neighbors : also tie each point's neighbours to one another, as Weinberger and Saul did.
    metric : "euclidean", "cosine", "correlation", "manhattan", "jaccard", or "precomputed" when X
        is an (n, n) matrix of distances. With the others X may be sparse.
    out_of_sample : the map behind `transform`, "eigenfunctions" or "kernel_mapping".

    Attributes
    ----------
    embedding_ : (n, n_components), one row per row of X, duplicates included.
    eigenvalues_ : the kernel's, descending.
    kernel_ : (n, n), built on demand.
    edges_ : (m, 2) rows of X whose distance was constrained.
    tensions_ : (m,) each edge's dual variable: positive where it is pulled, negative where pushed.
        Wherever there is a bound, these are the ones that prove it.
    dual_ : those, with the scale λ and the multipliers of any equalities. None without a bound.
    graph_ : the neighbour graph on the distinct rows.
    report_ : status, solver, objective, bound, edge error and the history of the run.
    notes_ : sentences on merged rows, bridged components and the like.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        isometry: str = "soft",
        solver: str = "auto",
        tol: float = 1e-4,
        *,
        stiffness: float = 1000.0,
        max_iter: int | None = None,
        connect_neighbors: bool = False,
        metric: str = "euclidean",
        out_of_sample: str = "eigenfunctions",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.isometry = isometry
        self.solver = solver
        self.tol = tol
        self.stiffness = stiffness
        self.max_iter = max_iter
        self.connect_neighbors = connect_neighbors
        self.metric = metric
        self.out_of_sample = out_of_sample
