"""Which solver a problem gets, and how much time and memory it should expect to take."""

from dataclasses import dataclass

from mvu_engine.validation import check_choice, require_memory

SOLVERS = ("auto", "interior_point", "low_rank", "scs")
QUICK_SECONDS = 12.0  # "auto" stays exact while the estimate is below this


@dataclass(frozen=True)
class Cost:
    """A rough forecast for two cores. It depends on the sizes alone, so "auto" is repeatable."""

    solver: str
    seconds: float
    bytes: float

    def require(self) -> None:
        """Raise TooLargeError, naming what would fit, if this does not."""
        remedy = (
            "Lower n_neighbors, or use LandmarkMVU."
            if self.solver == "low_rank"
            else "Use isometry='soft' with solver='low_rank', or LandmarkMVU."
        )
        require_memory(self.bytes, f"The {self.solver} solver", remedy)


def estimate_cost(
    n_points: int, n_edges: int, isometry: str = "soft", solver: str = "auto"
) -> Cost:
    """The solver that would run, with "auto" resolved, and what it would cost."""
    check_choice("solver", solver, SOLVERS)
    n, m = float(n_points), float(n_edges)
    if solver == "low_rank":
        # The first term is the effort on the proof, which is capped.
        return Cost(solver, min(6.0, 7e-4 * m) + 2.2e-4 * m, 6e3 * m)
    if solver == "scs":
        return Cost(solver, 0.5 + 2e-5 * n**3, 400 * n**2 + 1e3 * m)
    iterations = {"soft": 17, "at_most": 25}.get(isometry, 40)
    seconds = iterations * (0.003 + (m**3 / 3 + 8 * n**3) / 7e10 + 5e-9 * m**2)
    exact = Cost("interior_point", seconds, 12 * m**2 + 144 * n**2)
    if solver == "auto" and isometry == "soft" and seconds > QUICK_SECONDS:
        return estimate_cost(n_points, n_edges, isometry, "low_rank")
    return exact
