"""An MVU small enough to solve by hand: a curled chain, pulled straight."""

from dataclasses import dataclass

import numpy as np

from mvu_engine.quality import align
from mvu_engine.sdp import Iterate, Report
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.validation import check_count


@dataclass(frozen=True)
class ChainRun:
    """The solver's k iterates on a chain of n points, and the optimum in closed form.

    shapes: (k, n, 2) each kernel's top two components. eigenvalues: (k, n) its whole spectrum.
    """

    shapes: np.ndarray
    eigenvalues: np.ndarray
    report: Report
    optimum: float


def unfold_chain(n_points: int = 6, tol: float = 1e-7) -> ChainRun:
    """Maximise tr K with no link longer than it was. The answer is a straight line."""
    check_count("n_points", n_points, 3)
    # Links that grow a little make each point's nearest neighbour the one before it.
    lengths = np.linspace(1, 1.2, n_points - 1)
    headings = np.linspace(1, -1, n_points - 1) * 0.75 * np.pi * (n_points - 2) / n_points
    links = lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
    X = np.vstack([np.zeros(2), np.cumsum(links, axis=0)])
    shapes, eigenvalues = [X - X.mean(axis=0)], []

    def record(iterate: Iterate) -> None:
        spectrum = iterate.spectrum(n_points)
        shapes.append(align(spectrum.embedding[:, :2], shapes[-1]))
        eigenvalues.append(spectrum.eigenvalues)

    model = MVU(n_neighbors=1, isometry="at_most", solver="interior_point", tol=tol)
    model.fit(X, callback=record)
    straight = np.append(0, np.cumsum(lengths))
    optimum = float(n_points * straight.var())
    return ChainRun(np.array(shapes[1:]), np.array(eigenvalues), model.report_, optimum)
