"""The one shape in which data reaches the pages, whether generated, bundled or uploaded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows to embed, with whatever else is known about them.

    Attributes
    ----------
    name, title : an identifier, and the words shown for it.
    X : (n, d) the rows.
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
    source : where the rows came from: an upload's table, or the keywords given to `load_dataset`.
    """

    name: str
    title: str
    X: np.ndarray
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
