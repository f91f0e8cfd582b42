"""The one shape in which data reaches the pages, whether generated, bundled or uploaded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

TABLE, ARRAY = "upload", "data"
"""The `name` of a data set that was read from a user's table, and of one given as an array."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows to embed, with whatever else is known about them.

    Attributes
    ----------
    name, title : an identifier, and the words shown for it.
    X : (n, d) the rows, as an array or a SciPy sparse array; (n, n) if it holds distances.
    truth : (n, t) the flat coordinates that a perfect unfolding recovers, where they exist.
    labels : (n,) each row's class.
    color : (n,) a continuous value that orders the rows along the manifold.
    names : (n,) what to call each row.
    actions : ``actions[i]`` leads from row ``i`` to row ``i + 1``.
    feature_names : (d,) what to call each column.
    image_shape : (height, width) if each row is a grey image in row-major order.
    n_neighbors : a neighbourhood size that suits the data.
    description : what the data is and what an unfolding should find.
    notes : what was done to the values, and who made them.
    source : how the rows were made: a table's `Preparation`, or the keywords of `load_dataset`.
    metric : how distances between rows are measured; "precomputed" if X holds them.
    table : the `Table` that the rows were read from, with all its columns; None for built-in data.
    ids : (n,) each row's position in `table`, or in the data that it was taken from.
    added : further (n,) columns by name, such as the groups that the user has named.
    """

    name: str
    title: str
    X: np.ndarray | sparse.csr_array
    truth: np.ndarray | None = None
    labels: np.ndarray | None = None
    color: np.ndarray | None = None
    names: np.ndarray | None = None
    actions: np.ndarray | None = None
    feature_names: Sequence[str] | None = None
    image_shape: tuple[int, int] | None = None
    n_neighbors: int = 6
    description: str = ""
    notes: tuple[str, ...] = ()
    source: object | None = None
    metric: str = "euclidean"
    table: Any = field(default=None, repr=False)
    ids: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=np.intp), repr=False)
    added: Mapping[str, np.ndarray] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        # Other rows put in by `dataclasses.replace` are no longer those of the table.
        if len(self.ids) != (n_rows := np.shape(self.X)[0] if np.ndim(self.X) else 0):
            if len(self.ids):
                object.__setattr__(self, "table", None)
                object.__setattr__(self, "added", {})
            object.__setattr__(self, "ids", np.arange(n_rows))
        if sparse.issparse(self.X) and not isinstance(self.X, sparse.csr_array):
            object.__setattr__(self, "X", sparse.csr_array(self.X))

    @property
    def n_rows(self) -> int:
        """n. A sparse X has no `len`."""
        return self.X.shape[0]

    @property
    def is_table(self) -> bool:
        """Whether the rows are a user's own, and not built in."""
        return self.name == TABLE

    @property
    def suggested_k(self) -> int | None:
        """`n_neighbors`, if somebody who knows this data chose it."""
        return None if self.name in (TABLE, ARRAY) else self.n_neighbors

    def take(self, rows: np.ndarray) -> "Dataset":
        """These rows alone, by a mask or by positions, with their ids and all their columns."""
        rows = np.arange(self.n_rows)[rows]
        columns: dict[str, Any] = {
            name: np.asarray(values)[rows]
            for name in ("truth", "labels", "color", "names", "ids")
            if (values := getattr(self, name)) is not None
        }
        is_sequence = self.actions is not None and len(rows) > 0 and (np.diff(rows) == 1).all()
        return replace(
            self,
            X=take_rows(self.X, rows, self.metric),
            actions=np.asarray(self.actions)[rows[:-1]] if is_sequence else None,
            n_neighbors=max(1, min(self.n_neighbors, len(rows) - 1)),
            added={name: values[rows] for name, values in self.added.items()},
            **columns,
        )

    def without_table(self) -> "Dataset":
        """All that a fit needs, and so much less to hash or to send to another process."""
        return replace(self, table=None, source=None, added={})

    def coordinates(self) -> np.ndarray:
        """Dense coordinates to draw the rows by, whose distances are close to the metric's.

        Dense Euclidean rows are their own. Other data gets up to ten by classical scaling.
        """
        if self.metric == "euclidean" and isinstance(self.X, np.ndarray):
            return self.X
        # Imported here, so that listing the data sets does not load scikit-learn.
        from mvu_engine.eigen.scaling import coordinates
        from mvu_engine.graph.space import Space

        return coordinates(Space.of(self.X, self.metric))


def take_rows(
    X: np.ndarray | sparse.csr_array, rows: np.ndarray, metric: str, among: np.ndarray | None = None
) -> np.ndarray | sparse.csr_array:
    """X[rows], for a mask or indices. Of distances, only those to `among` (by default `rows`)."""
    return X[rows][:, rows if among is None else among] if metric == "precomputed" else X[rows]
