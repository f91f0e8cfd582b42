"""The limits of the job queue, and the environment variables that set them."""

from __future__ import annotations

import os
from dataclasses import dataclass

from joblib import cpu_count

from mvu_engine.validation import memory_budget

MEGABYTE = 2**20


@dataclass(frozen=True)
class Settings:
    """Limits of one server. Times are in seconds."""

    cores: int
    workers: int
    """Jobs that run at once, not counting one more that is kept for quick jobs."""
    queue_length: int
    cache_bytes: int
    job_bytes: float
    """What all running jobs together may add to their workers, before the largest is ended."""
    quick: float = 2.0
    """The longest expected time that counts as quick."""
    patience: float = 2.0
    """How long a job outlives its page, and how long it gets to stop before it is killed."""
    cancel_patience: float = 20.0
    """How long a task that listens for Cancel gets to hand over its partial result."""

    @classmethod
    def from_environment(cls) -> Settings:
        """Read the ``MVU_*`` variables, with defaults to suit this machine or container."""
        cores = cpu_count()
        threads = os.environ.get("OMP_NUM_THREADS", "")
        if threads.isdecimal() and int(threads) > 0:
            cores = min(cores, int(threads))
        return cls(
            cores=cores,
            workers=_count("MVU_WORKERS", min(max(cores, 2), 4)),
            queue_length=_count("MVU_QUEUE_LENGTH", 50),
            cache_bytes=_count("MVU_CACHE_MB", 256) * MEGABYTE,
            # More than one job may plan to use, so that what the engine admits can also finish.
            job_bytes=1.5 * memory_budget(),
        )


def _count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {text!r}.")
    return int(text)
