"""A solver's iterates as frames that follow one another without flips or jumps."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sklearn  # It loads its submodules on first use.

from mvu_engine.quality import align
from mvu_engine.sdp import Iterate, Step
from mvu_engine.unfolding.base import Unfolder

N_EIGENVALUES = 6
# Every iterate is kept until 1/_THINNING; later ones, which barely move, at widening intervals.
_THINNING = 1 / 24
_FILM_FRAMES, _FILM_POINTS, _LIVE_SECONDS = 60, 1_200_000, 0.35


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


@dataclass(frozen=True, eq=False)
class Film:
    """Iterates of any method, flat and with every row, for a panel to replay.

    frames: (f, n, 2) each iterate's two leading components, scaled to within ±1.
    iterations: (f + 1,) the number of each, and last that of the run's final iterate.
    """

    frames: np.ndarray
    iterations: tuple[int, ...]

    def leading_to(self, Y: np.ndarray) -> list[np.ndarray]:
        """The frames, each turned to lie on the next, and the last on the result Y."""
        aligned = [Y]
        for frame in self.frames[::-1]:
            aligned.append(align(frame.astype(float), aligned[-1]))
        return aligned[:0:-1]


class Filming:
    """A callback that makes a `Film`. A few times a second it calls `show(iteration, points)`.

    Whenever it has too many frames it drops every other, and from then on keeps half as many.
    """

    def __init__(self, show: Callable[[int, np.ndarray], object] | None = None) -> None:
        self._show, self._next_show = show, 0.0
        self._kept: dict[int, np.ndarray] = {}
        self._seen, self._stride, self._last = 0, 1, 0
        self._shown: np.ndarray | None = None

    def __call__(self, iterate: Iterate) -> None:
        self._last, began = int(iterate.step.iteration), time.monotonic()
        keep, show = self._seen % self._stride == 0, began >= self._next_show and self._show
        self._seen += 1
        if not (keep or show):
            return
        points = _columns(iterate.spectrum(2).embedding, 2)
        if not np.isfinite(points).all():
            return
        points /= np.abs(points).max() or 1.0
        if keep:
            self._kept[self._last] = points.astype(np.float16)
            if len(self._kept) > min(_FILM_FRAMES, max(_FILM_POINTS // len(points), 2)):
                self._kept, self._stride = dict([*self._kept.items()][::2]), 2 * self._stride
        if show:
            self._shown = points if self._shown is None else align(points, self._shown)
            show(self._last, self._shown.astype(np.float16))
            self._next_show = began + max(_LIVE_SECONDS, 10 * (time.monotonic() - began))

    def film(self, last: int | None = None) -> Film | None:
        """The iterates before number `last`, which the method returned; by default, its last."""
        last = self._last if last is None else last
        kept = {number: frame for number, frame in self._kept.items() if number < last}
        return Film(np.array(list(kept.values())), (*kept, last)) if kept else None


def principal_components(X: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """PCA's (n, count) coordinates and each one's share of the variance; zero beyond the rank."""
    pca = sklearn.decomposition.PCA(min(count, *X.shape), random_state=0)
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
