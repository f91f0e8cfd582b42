"""The verdict's checks, as the workers run them."""

from mvu_app.jobs.progress import Progress
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability, Structure, check_stability, check_structure
from mvu_engine.explain.cautions import HeldOut, check_held_out
from mvu_engine.run import Run


def structure(progress: Progress, data: Dataset) -> Structure:
    return check_structure(data)


def stability(progress: Progress, data: Dataset, run: Run) -> Stability:
    return check_stability(data, run, progress=progress.update)


def held_out(progress: Progress, data: Dataset, run: Run) -> dict[Run, HeldOut | None]:
    """As `verdict` takes it. A bare None would pass for a job that has not finished."""
    return {run: check_held_out(data, run.build(data), progress.update)}
