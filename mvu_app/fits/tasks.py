"""The fits themselves, as the workers run them."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.linalg import orthogonal_procrustes

from mvu_app.jobs.progress import Progress
from mvu_engine.comparison import Result, result_of
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.graph import distinct_points
from mvu_engine.graph.approximate import neighbor_table
from mvu_engine.graph.shared import Searches
from mvu_engine.quality import align
from mvu_engine.run import Run
from mvu_engine.sdp import Iterate
from mvu_engine.trajectory import Filming, Recorder, Trajectory
from mvu_engine.validation import as_matrix

N_COMPONENTS = 10
"""Coordinates kept of a learnt kernel, so that showing more or fewer never needs another solve."""


@dataclass(frozen=True)
class Fit:
    """One run, done or refused.

    Attributes
    ----------
    result : with its scores and its film, or with the reason for a refusal.
    model : the estimator, if it reports its iterates. One that learns a kernel has `N_COMPONENTS`.
    trajectory : the 3-D iterates of a learnt kernel, for the rows that were asked for.
    orientation : (n, 3) the first settled iterate. The unproven and the proven result are both
        turned to lie on it, or a change in a component's sign would mirror the picture.
    is_final : it was neither cancelled, nor ended before its proof.
    """

    result: Result
    model: Any = None
    trajectory: Trajectory | None = None
    orientation: np.ndarray | None = None
    is_final: bool = True

    @property
    def embedding(self) -> np.ndarray:
        assert self.result.embedding is not None
        return self.result.embedding

    def picture(self, dimensions: int) -> np.ndarray:
        """(n, 1 to 3) a learnt kernel's embedding, as it is drawn."""
        assert self.orientation is not None
        return align(self.model.embedding_[:, :dimensions], self.orientation)


class _Watcher:
    """The callback of a fit. It films the iterates, and records those of a learnt kernel in 3-D."""

    def __init__(self, progress: Progress, recorder: Recorder | None) -> None:
        self.progress, self.recorder = progress, recorder
        self.filming = Filming(lambda *live: progress.publish(live))
        self.firsts: dict[bool, np.ndarray] = {}  # the first iterate, and the first that is settled
        self.interrupted = False

    def __call__(self, iterate: Iterate) -> bool | Literal["settled"]:
        self.filming(iterate)
        if self.recorder:
            self.recorder(iterate)
            if iterate.settled not in self.firsts:
                self.firsts[iterate.settled] = iterate.spectrum(3).embedding
        answer = self.progress.callback(iterate)
        self.interrupted |= bool(answer)
        return answer


def fit(progress: Progress, data: Dataset, run: Run, searches: Searches, rows: np.ndarray) -> Fit:
    """Fit and score. A refusal is a result too, to be shown in its place."""
    recorder = Recorder(rows) if run.entry.has_report else None
    watcher, began = _Watcher(progress, recorder), time.perf_counter()
    try:
        with searches.shared():
            model = (Run(run, n_components=N_COMPONENTS) if recorder else run).fit(data, watcher)
        result = result_of(data, run, model, time.perf_counter() - began)
    except InputError as error:
        return Fit(Result.of(data, run, error=str(error)))
    film = watcher.filming.film(model.report_.iteration if recorder else None)
    kept = model if run.entry.has_callback else None
    done = Fit(replace(result, film=film), kept, is_final=not watcher.interrupted)
    if recorder is None:
        return done
    trajectory = recorder.trajectory(model)
    orientation = watcher.firsts.get(True, model.embedding_[:, :3])
    start = watcher.firsts.get(False, orientation)
    frames = _turned(trajectory.frames, start[rows], orientation[rows]).astype(np.float32)
    return replace(done, trajectory=replace(trajectory, frames=frames), orientation=orientation)


def derive(
    progress: Progress,
    function: Callable[..., Any],
    data: Dataset,
    run: Run,
    searches: Searches,
    with_iterates: bool,
    arguments: tuple[Any, ...],
) -> Any:
    """Fit, and give the estimator to `function`."""
    iterates: list[np.ndarray] = []

    def watch(iterate: Iterate) -> bool | Literal["settled"]:
        if with_iterates:
            iterates.append(iterate.spectrum(2).embedding)
        return progress.callback(iterate)

    with searches.shared():
        model = run.fit(data, watch)
    # What is made of an unfinished fit would mislead.
    return None if progress.cancelled else function(model, *[iterates] * with_iterates, *arguments)


def search(progress: Progress, data: Dataset) -> Searches:
    """The neighbours that most methods will ask for. If there are none, each fit says why."""
    searches = Searches()
    with suppress(InputError), searches.shared():
        neighbor_table(distinct_points(as_matrix(data.X), data.metric).among, 1)
    return searches


def _turned(frames: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Frames turned as one to finish on `end`. Along axes where that is flat, `start` decides."""
    frames = frames @ orthogonal_procrustes(frames[-1], end)[0]
    variances = (end**2).sum(axis=0)
    if (flat := variances < 1e-3 * variances.sum()).any():
        turn = orthogonal_procrustes(frames[0][:, flat], start[:, flat])[0]
        frames[..., flat] = frames[..., flat] @ turn
    return frames
