"""Which solver a problem gets, and how much time and memory it should expect to take."""

from dataclasses import dataclass

from mvu_engine.sdp.low_rank.compiled_descent import is_compiled
from mvu_engine.validation import check_choice, memory_budget, require_memory

SOLVERS = ("auto", "interior_point", "low_rank", "scs")
_AFFORDABLE_SECONDS = 12.0


@dataclass(frozen=True)
class Cost:
    """A rough forecast for two cores. It depends on no timing, so "auto" is repeatable."""

    solver: str
    seconds: float
    bytes: float

    @property
    def is_affordable(self) -> bool:
        """Whether this fits in memory, and is quick enough to run without being asked for."""
        return self.seconds <= _AFFORDABLE_SECONDS and self.bytes <= memory_budget()

    def require(self) -> None:
        """Raise TooLargeError, naming what would fit, if this does not."""
        remedy = (
            "Lower n_neighbors, or use MultilevelMVU."
            if self.solver == "low_rank"
            else "Use solver='low_rank' with isometry='soft' or 'at_most', or MultilevelMVU."
        )
        require_memory(self.bytes, f"The {self.solver} solver", remedy)


def usual_iterations(isometry: str) -> int:
    """Of the interior-point solver."""
    return {"soft": 17, "at_most": 25}.get(isometry, 40)


def estimate_cost(
    n_points: int, n_edges: int, isometry: str = "soft", solver: str = "auto"
) -> Cost:
    """The solver that would run, with "auto" resolved to the faster, and what it would cost."""
    check_choice("solver", solver, SOLVERS)
    n, m = float(n_points), float(n_edges)
    if solver == "low_rank":
        # The second term is the effort on the proof, which is capped.
        if is_compiled():
            return Cost(solver, 0.05 + min(5.0, 1.4e-4 * m) + 6e-5 * m, 3e3 * m)
        return Cost(solver, 0.3 + min(6.0, 1e-3 * m) + 3e-4 * m, 4e3 * m)
    if solver == "scs":
        return Cost(solver, 0.5 + 2e-5 * n**3, 400 * n**2 + 1e3 * m)
    seconds = usual_iterations(isometry) * (0.003 + (m**3 / 3 + 8 * n**3) / 7e10 + 5e-9 * m**2)
    exact = Cost("interior_point", seconds, 12 * m**2 + 144 * n**2)
    if solver == "auto" and isometry != "equal":
        low_rank = estimate_cost(n_points, n_edges, isometry, "low_rank")
        return exact if exact.is_affordable and seconds <= low_rank.seconds else low_rank
    return exact
