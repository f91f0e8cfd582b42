"""Showing each iterate to the callback, and noticing when the embedding has stopped moving."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import linalg

from mvu_engine.eigen.kernel_pca import Factor, kernel_pca
from mvu_engine.sdp.report import Callback, Iterate, Status, Step

NEAR_GAP = 0.05  # a solver that always has a bound is near the end once its gap is below this
_STILL = 5e-5  # a Procrustes disparity
_SAMPLE = 500  # points on which the movement is measured
_COMPONENTS = 3


class Progress:
    """The steps of one run. It only watches, so a callback never changes the iterates.

    `earlier` holds the steps of a finished run that this one continues.
    """

    def __init__(
        self, callback: Callback | None, weights: np.ndarray, earlier: Sequence[Step] = ()
    ) -> None:
        self.history = list(earlier)
        self._callback, self._weights = callback, weights
        self._sample = np.random.default_rng(0).permutation(len(weights))[:_SAMPLE]
        self._embeddings: list[np.ndarray] = []
        self._settled = bool(earlier)

    def record(
        self, step: Step, kernel: Callable[[], np.ndarray | Factor], near_end: bool
    ) -> Status | None:
        """Add an iterate. Returns the status to end with, if the callback asks to end.

        An early iterate can stand still and move on later, so only those `near_end` can settle.
        """
        self.history.append(step)
        if self._callback is None:
            return None
        if near_end and not self._settled:
            self._settled = self._is_still(kernel())
        reply = self._callback(Iterate(step, kernel, self._weights, settled=self._settled))
        if not reply:
            return None
        return "settled" if reply == "settled" and self._settled else "stopped"

    def _is_still(self, kernel: np.ndarray | Factor) -> bool:
        """Compare with the iterate halfway back: a slow drift hardly shows between neighbours."""
        rows = self._sample
        part = Factor(kernel.Y[rows]) if isinstance(kernel, Factor) else kernel[np.ix_(rows, rows)]
        now = kernel_pca(part, _COMPONENTS, n_eigenvalues=_COMPONENTS).embedding
        now /= linalg.norm(now) or 1.0
        self._embeddings.append(now)
        before = self._embeddings[(len(self._embeddings) - 1) // 2]
        return before is not now and bool(1 - linalg.svdvals(before.T @ now).sum() ** 2 <= _STILL)
