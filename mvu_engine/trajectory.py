"""A solver's iterates as 3-D frames that follow one another without flips or jumps."""

from dataclasses import dataclass

import numpy as np
from sklearn.decomposition import PCA

from mvu_engine.quality import align
from mvu_engine.sdp import Iterate, Step
from mvu_engine.unfolding.base import Unfolder

N_EIGENVALUES = 6
# Every iterate is kept until 1/_THINNING; later ones, which barely move, at widening intervals.
_THINNING = 1 / 24


@dataclass(frozen=True)
class Trajectory:
    """f iterates, ending with the one that the solver returned.

    frames: (f, r, 3) each iterate's three leading components, turned to lie on the next.
    steps: each iterate's figures. eigenvalues: (f, 6) its leading eigenvalues.
    """

    frames: np.ndarray
    steps: tuple[Step, ...]
    eigenvalues: np.ndarray


class Recorder:
    """A solver callback that keeps the iterates, for `rows` of the data or for all.

    >>> recorder = Recorder()
    >>> recorder.trajectory(MVU(n_components=3).fit(X, callback=recorder))  # doctest: +SKIP
    """

    def __init__(self, rows: np.ndarray | None = None) -> None:
        self._rows = slice(None) if rows is None else rows
        self._kept: list[tuple[Step, np.ndarray, np.ndarray]] = []

    def __call__(self, iterate: Iterate) -> None:
        if self._kept and iterate.step.iteration < (1 + _THINNING) * self._kept[-1][0].iteration:
            return
        spectrum = iterate.spectrum(N_EIGENVALUES)
        self._kept.append(self._entry(iterate.step, spectrum.embedding, spectrum.eigenvalues))

    def trajectory(self, model: Unfolder) -> Trajectory:
        """The run that fitted `model`, which should have three components or more."""
        # A solver that stalls returns its best iterate, which need not be its last.
        kept = [entry for entry in self._kept if entry[0].iteration < model.report_.iteration]
        kept.append(self._entry(model.report_, model.embedding_, model.eigenvalues_))
        steps, frames, eigenvalues = zip(*kept, strict=True)
        # Working backwards leaves the result on its principal axes, lying flat.
        aligned = [frames[-1]]
        for frame in frames[-2::-1]:
            aligned.append(align(frame, aligned[-1]))
        return Trajectory(np.array(aligned[::-1]), steps, np.array(eigenvalues))

    def _entry(
        self, step: Step, embedding: np.ndarray, eigenvalues: np.ndarray
    ) -> tuple[Step, np.ndarray, np.ndarray]:
        return step, _columns(embedding[self._rows], 3), _columns(eigenvalues, N_EIGENVALUES)


def principal_components(X: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """PCA's (n, count) coordinates and each one's share of the variance; zero beyond the rank."""
    pca = PCA(min(count, *X.shape), random_state=0)
    # Centred here, since PCA's route through the covariance cancels digits far from the origin.
    coordinates = pca.fit_transform(X - X.mean(axis=0))
    return _columns(coordinates, count), _columns(pca.explained_variance_ratio_, count)


def view_3d(X: np.ndarray) -> np.ndarray:
    """X itself if it has three columns or fewer, or else its three principal components."""
    return X if X.shape[1] <= 3 else principal_components(X, 3)[0]


def _columns(values: np.ndarray, count: int) -> np.ndarray:
    """The last axis cut, or padded with zeros, to `count`."""
    fitted = np.zeros((*values.shape[:-1], count))
    fitted[..., : values.shape[-1]] = values[..., :count]
    return fitted
