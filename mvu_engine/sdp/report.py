"""What a solver tells its caller, during the run and after it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from mvu_engine.eigen.kernel_pca import Factor, Spectrum, kernel_pca
from mvu_engine.sdp.problem import ExtraRows

Status = Literal[
    "optimal",
    "converged",
    "settled",
    "stopped",
    "iteration_limit",
    "stalled",
    "infeasible",
    "inaccurate",
    "approximate",
]

MEANINGS: dict[Status, str] = {
    "optimal": "The objective is within the tolerance of a proven upper bound.",
    "converged": "The objective has stopped improving, but is not proven optimal to the tolerance.",
    "settled": "The embedding has stopped moving. It is not yet proven optimal.",
    "stopped": "The run was stopped on request. This is the result so far, not the optimum.",
    "iteration_limit": "The iterations ran out before the optimum was proven.",
    "stalled": "The solver could make no more progress, and the optimum is not proven.",
    "infeasible": "No embedding satisfies all the constraints.",
    "inaccurate": "The solver finished, but its answer fails the check against the tolerance.",
    "approximate": "This is an approximation, which proves nothing about the optimum on all rows.",
}


@dataclass(frozen=True)
class Step:
    """The figures of one iterate, in the data's squared units. Iteration 0 is the start.

    objective: ⟨C, K⟩, less the penalty when soft. bound: proven to be at least the optimum.
    variance: tr K. edge_error: the worst relative error in an edge's length.
    """

    iteration: int
    objective: float
    bound: float | None
    variance: float
    edge_error: float
    seconds: float

    @property
    def gap(self) -> float | None:
        """How far the objective is from the bound, as a share of the larger of the two."""
        if self.bound is None:
            return None
        size = max(abs(self.bound), abs(self.objective))
        return abs(self.bound - self.objective) / size if size else 0.0


@dataclass(frozen=True)
class Report(Step):
    """The figures of the iterate that was returned, how the run ended, and every step of it.

    `iterations` and `seconds` are those of the whole run; `iteration` is the one returned.
    `compiled` says whether the low-rank solver's inner loop ran in C or in NumPy. It is None for
    the other solvers.
    """

    status: Status
    solver: str
    history: tuple[Step, ...] = field(repr=False)
    compiled: bool | None = None

    @classmethod
    def of(cls, step: Step, status: Status, solver: str, history: list[Step]) -> "Report":
        figures: dict[str, Any] = vars(step) | {"seconds": history[-1].seconds}
        return cls(**figures, status=status, solver=solver, history=tuple(history))

    @property
    def iterations(self) -> int:
        return self.history[-1].iteration

    @property
    def message(self) -> str:
        """The status in a sentence."""
        return MEANINGS[self.status]


class Outlook(NamedTuple):
    """The solver's guess at the iterations left, each about as long as this one."""

    to_settle: int
    to_end: int


@dataclass(frozen=True)
class Iterate:
    """What a callback sees. The kernel is built only if it is asked for.

    kernel: returns the uncentred kernel of the distinct points. rows: the point of each row.
    settled: the embedding has stopped moving, so what remains of the run is mostly the proof.
    """

    step: Step
    kernel: Callable[[], np.ndarray | Factor]
    weights: np.ndarray
    rows: np.ndarray | slice = field(default_factory=lambda: slice(None))
    settled: bool = False
    outlook: Outlook | None = None

    def spectrum(self, n_components: int = 3) -> Spectrum:
        """The leading eigenvalues, and coordinates with one row per row of the data."""
        found = kernel_pca(self.kernel(), n_components, self.weights, n_components)
        return Spectrum(found.eigenvalues, found.embedding[self.rows])


Callback = Callable[[Iterate], bool | Literal["settled"] | None]
"""Called with every iterate. Returning True ends the run and keeps the result so far.

Returning "settled" for an iterate that is settled does the same, with that status.
"""


@dataclass(frozen=True)
class Dual:
    """The multipliers that prove a bound, for anyone to check.

    scale: λ. tensions: (m,) y, by edge. extra, extra_tensions: the extra equalities, if any, and
    their (q,) multipliers μ.

    Weigh each edge by y / b, and each extra pair by its entry of combinationᵀ μ. The Laplacian of
    those weights, less C / λ, is positive semidefinite. So no objective exceeds
    λ (Σ y + |y|² / 2ν + μᵀ values), with the term in ν for soft edges only.
    """

    scale: float
    tensions: np.ndarray
    extra: ExtraRows | None
    extra_tensions: np.ndarray


@dataclass(frozen=True)
class Solution:
    """kernel: of the distinct points, not yet centred. dual: what proves `report.bound`, if any.

    tensions: (m,) the edges' dual variables: those of `dual`, or else an estimate, or else None.
    """

    kernel: np.ndarray | Factor
    tensions: np.ndarray | None
    report: Report
    dual: Dual | None = None

    @classmethod
    def proven(cls, kernel: np.ndarray | Factor, dual: Dual, report: Report) -> "Solution":
        return cls(kernel, dual.tensions, report, dual)
