"""What the queue keeps track of: a visitor holds a ticket per slot, and tickets share jobs."""

from __future__ import annotations

import math
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

_UNKNOWN_SECONDS = 2.0  # a job of unknown length goes after the quick ones


class Call(NamedTuple):
    """A task with its arguments, which together decide the result."""

    task: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    keep: bool = True
    """Whether the result may stay in the cache after its last visitor has gone."""

    def pack(self) -> tuple[bytes, list[pickle.PickleBuffer]]:
        """Pickle the call, leaving arrays in place: jobs waiting on one table do not copy it."""
        buffers: list[pickle.PickleBuffer] = []
        return pickle.dumps(self[:3], protocol=5, buffer_callback=buffers.append), buffers


@dataclass(frozen=True)
class Outcome:
    """How a request ended.

    "done", "settled" (a solve ended before its proof) and "partial" carry a pickled result.
    "refused" (the engine declined) and "failed" (any other error, or its process died) carry a
    message. "stopped" was cancelled with nothing to show, and "busy" found the queue full.
    "settled" also carries the solvers' pickled checkpoints, from which its proof goes on.
    """

    kind: Literal["done", "settled", "partial", "stopped", "refused", "failed", "busy"]
    result: bytes = b""
    message: str = ""
    checkpoints: bytes = b""


@dataclass(eq=False)
class Job:
    """One run of a task. Times are readings of `time.monotonic`."""

    key: str
    name: str
    packed: tuple[bytes, list[pickle.PickleBuffer]] | None
    expected: float | None
    """Seconds: the page's estimate, or else what the last job of this kind took.

    It is raised as soon as the pace of a solver's iterates shows it to be too low.
    """
    kind: tuple[str, int]
    """The name and the rough size of the arguments, which jobs of like length share."""
    is_proof: bool = False
    """Whether this is the second, full run of a call that settled."""
    keep: bool = True
    checkpoints: bytes = b""
    tickets: set[Ticket] = field(default_factory=set)
    started: float | None = None
    express: bool = False
    """Whether it runs on the worker that is kept for quick jobs."""
    threads: int = 0
    listening: bool = False
    """Whether the task has ever looked for Cancel."""
    kill_at: float = math.inf
    fraction: float | None = None
    text: str = ""
    published: Any = None
    """The last value that the task gave to `Progress.publish`."""

    @property
    def seconds_left(self) -> float:
        """By the forecast, once it has started. Zero if that is unknown or overdue."""
        if self.started is None or self.expected is None:
            return 0.0
        return max(0.0, self.started + self.expected - time.monotonic())

    @property
    def stopping(self) -> bool:
        return self.kill_at < math.inf


@dataclass(eq=False)
class Ticket:
    """One visitor's claim on a result: it has a job until it has an outcome."""

    key: str
    job: Job | None = None
    outcome: Outcome | None = None
    ended: threading.Event = field(default_factory=threading.Event)
    page_run: int = 0
    """The last run of the visitor's page that asked for it."""
    awaited: bool = False
    """Whether the page has already paused for it."""
    shown: bool = False
    """Whether the page has been given the outcome."""

    def end(self, outcome: Outcome) -> Ticket:
        self.outcome, self.job = outcome, None
        self.ended.set()
        return self


@dataclass(eq=False)
class Visitor:
    """One browser tab."""

    connected: Callable[[], bool] = lambda: True
    tickets: dict[str, Ticket] = field(default_factory=dict)
    page_run: int = 0
    page_drawn_at: float = math.inf
    """When the latest run of the page ended; infinite while it goes on."""
    gone_since: float = math.inf
    gathering: bool = False
    """Whether the page is still asking for the jobs of a batch, of which the long ones wait."""

    def jobs(self, *, started: bool, proofs: bool = False) -> list[Job]:
        """The running or the waiting jobs, or else proofs, the shortest first."""
        held = (job for ticket in self.tickets.values() if (job := ticket.job))
        jobs = sorted(
            held, key=lambda job: _UNKNOWN_SECONDS if job.expected is None else job.expected
        )
        return [j for j in jobs if (j.started is not None) == started and j.is_proof == proofs]

    def next_long_job(self) -> Job:
        """The shortest that waits; but beside another the longest, or it would end last, alone."""
        waiting = self.jobs(started=False)
        running = [job.expected or 0 for job in self.jobs(started=True) if not job.express]
        return waiting[-1] if running and max(running) < (waiting[-1].expected or 0) else waiting[0]


def proof_slot(slot: str) -> str:
    """Where a visitor holds the ticket for the proof of the result in `slot`."""
    return f"{slot}:proof"
