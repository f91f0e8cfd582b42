"""The limits of the job queue, and the environment variables that set them."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import psutil
from joblib import cpu_count

MEGABYTE = 2**20


@dataclass(frozen=True)
class Settings:
    """Limits of one server. Times are in seconds."""

    cores: int
    workers: int
    """Jobs that run at once, not counting one more that is kept for quick jobs."""
    queue_length: int
    cache_bytes: int
    job_bytes: int
    """Memory of all running jobs together, past which the largest is ended."""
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
            job_bytes=_count("MVU_JOB_MEMORY_MB", _memory() * 3 // 4 // MEGABYTE) * MEGABYTE,
        )


def _count(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {text!r}.")
    return int(text)


def _memory() -> int:
    """Bytes of memory in this machine, or in this container if it has less."""
    total = int(psutil.virtual_memory().total)
    try:
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return total
