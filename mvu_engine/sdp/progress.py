"""Showing each iterate to the callback, and noticing when the embedding has stopped moving."""

from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import Any

import joblib
import numpy as np
from scipy import linalg

from mvu_engine import checkpoints
from mvu_engine.eigen.kernel_pca import Factor, kernel_pca
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Callback, Iterate, Outlook, Status, Step

NEAR_GAP = 0.05  # a solver that always has a bound is near the end once its gap is below this
# How far points may have moved, as a share of the radius. 2% is two pixels in a panel of 400.
_STILL_PER_ITERATE, _STILL_IN_ALL = 0.007, 0.022
_SAMPLE = 500  # points on which the movement is measured
_COMPONENTS = 3
_KEPT_COMPONENTS, _KEPT_BYTES = 6, 50e6  # of the iterates in a checkpoint


class Progress:
    """The steps of one run. It only watches, so a callback never changes the iterates.

    `settings` are the solver's name and options, if it can `pause` and `resume`.
    `earlier` holds the steps of a finished run that this one continues.
    """

    def __init__(
        self,
        callback: Callback | None,
        problem: Problem,
        settings: tuple[object, ...] = (),
        earlier: Sequence[Step] = (),
    ) -> None:
        self.history = list(earlier)
        self._callback, self._weights = callback, problem.weights
        self._began = perf_counter()
        self._sample = np.random.default_rng(0).permutation(problem.n_points)[:_SAMPLE]
        self._embeddings: list[np.ndarray] = []
        self._settled = bool(earlier)
        self._checkpoints = checkpoints.current.get() if settings else None
        self._key = partial(_key_of, problem, settings)
        self._shown: list[tuple[Step, np.ndarray, bool]] = []

    @property
    def seconds(self) -> float:
        """Since the run began, with the time before any pause."""
        return perf_counter() - self._began

    def record(
        self,
        step: Step,
        kernel: Callable[[], np.ndarray | Factor],
        near_end: bool,
        outlook: Outlook | None = None,
    ) -> Status | None:
        """Add an iterate. Returns the status to end with, if the callback asks to end.

        An early iterate can stand still and move on later, so only those `near_end` can settle.
        """
        self.history.append(step)
        if self._callback is None:
            return None
        was_settled = self._settled
        if near_end and not was_settled:
            self._settled = self._is_still(kernel())
        iterate = Iterate(step, kernel, self._weights, settled=self._settled, outlook=outlook)
        if self._checkpoints is not None and not was_settled:
            self._keep(iterate)
        if not (reply := self._callback(iterate)):
            return None
        return "settled" if reply == "settled" and self._settled else "stopped"

    def pause(self, state: Any) -> None:
        """Leave a checkpoint, if the caller is `resuming`."""
        if self._checkpoints is not None:
            self._checkpoints[self._key()] = state, list(self.history), self._shown

    def resume(self) -> Any:
        """The state at which the same run paused, or None. The callback sees what it missed."""
        checkpoint = self._checkpoints.pop(self._key(), None) if self._checkpoints else None
        if checkpoint is None:
            return None
        state, self.history[:], self._shown = checkpoint
        self._settled = True
        self._began -= self.history[-1].seconds
        if self._callback:
            for step, Y, settled in self._shown:
                kernel = partial(Factor, Y.astype(float) * np.sqrt(step.variance))
                self._callback(Iterate(step, kernel, self._weights, settled=settled))
        return state

    def _keep(self, iterate: Iterate) -> None:
        """In single precision, and so in units that cannot overflow it."""
        if iterate.settled or sum(Y.nbytes for _, Y, _ in self._shown) < _KEPT_BYTES:
            Y = iterate.spectrum(_KEPT_COMPONENTS).embedding / (np.sqrt(iterate.step.variance) or 1)
            self._shown.append((iterate.step, Y.astype(np.float32), iterate.settled))

    def _is_still(self, kernel: np.ndarray | Factor) -> bool:
        """Compare with the iterate halfway back: a slow drift hardly shows between neighbours."""
        rows = self._sample
        part = Factor(kernel.Y[rows]) if isinstance(kernel, Factor) else kernel[np.ix_(rows, rows)]
        now = kernel_pca(part, _COMPONENTS, n_eigenvalues=_COMPONENTS).embedding
        now /= linalg.norm(now) or 1.0
        self._embeddings.append(now)
        span = len(self._embeddings) // 2
        disparity = 1 - linalg.svdvals(self._embeddings[-1 - span].T @ now).sum() ** 2
        return span > 0 and bool(disparity <= min(span * _STILL_PER_ITERATE, _STILL_IN_ALL) ** 2)


def _key_of(problem: Problem, settings: tuple[object, ...]) -> str:
    """Equal for runs whose iterates and bounds are interchangeable."""
    C, extra = problem.objective, problem.extra
    parts = [problem.edges, problem.targets, problem.weights, problem.basis, C.F, C.signs]
    for matrix in [C.S, *([extra.combination] if extra else [])]:
        parts += [matrix.data, matrix.indices, matrix.indptr]
    parts += [extra.pairs, extra.values] if extra else []
    digests = [joblib.hash(None if part is None else np.ascontiguousarray(part)) for part in parts]
    return str(joblib.hash(repr([digests, problem.isometry, float(problem.stiffness), settings])))
