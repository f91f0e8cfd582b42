"""Shows the iterates of a method that is not convex to a callback."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from mvu_engine.eigen.kernel_pca import Factor
from mvu_engine.graph import Points
from mvu_engine.graph.space import squared_norms
from mvu_engine.sdp import Callback, Iterate, Step

STOPPED = "The run was stopped on request. This is the result so far."


class Watcher:
    """Numbers the iterates of all phases as one run. `stopped` says if the callback ended it."""

    def __init__(self, callback: Callback | None) -> None:
        self._callback, self._began = callback, perf_counter()
        self.iteration, self.stopped = -1, False

    def show(self, iterate: Iterate, steps: int = 1) -> bool:
        """Show an iterate that lies `steps` after the last. None has a bound or is known final."""
        self.iteration += steps
        seconds = perf_counter() - self._began
        step = replace(iterate.step, iteration=self.iteration, bound=None, seconds=seconds)
        if self._callback:
            self.stopped = bool(self._callback(replace(iterate, step=step, settled=False)))
        return self.stopped

    def show_picture(
        self,
        Y: np.ndarray,
        objective: float,
        points: Points,
        stretches: Callable[[np.ndarray], np.ndarray] | None = None,
        steps: int = 1,
    ) -> bool:
        """Show the centred (u, p) Y. Without the `stretches` of edges, their error is NaN."""
        error = float(abs(stretches(Y) - 1).max()) if stretches and self._callback else np.nan
        step = Step(
            0, objective, None, float((points.weights * squared_norms(Y)).sum()), error, 0.0
        )
        return self.show(Iterate(step, partial(Factor, Y), points.weights, points.inverse), steps)
