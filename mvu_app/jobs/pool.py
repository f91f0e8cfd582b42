"""The worker processes: starting, sharing out the cores, stopping and replacing them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from mvu_app.jobs.model import Job, Outcome
from mvu_app.jobs.process import Worker
from mvu_app.jobs.settings import Settings
from mvu_app.jobs.worker import OUT_OF_MEMORY

_SIGKILL = 9
_UNKNOWN_GRACE = 0.3  # seconds for which a job of unknown length may yet prove quick


class Pool:
    """Runs the jobs it is given and tells `finish(job, outcome)` of each, holding `lock`.

    Callers hold `lock` too. Workers start when first needed, or ahead of that if `keep_warm`.
    Proofs have workers of their own, which the system runs at a lower priority. A job is sent to
    its worker only once that is ready, so another that falls idle sooner can take it over.
    """

    def __init__(
        self, settings: Settings, lock: threading.RLock, finish: Callable[[Job, Outcome], None]
    ) -> None:
        self.keep_warm, self.spares = False, True
        self._settings, self._lock, self._finish = settings, lock, finish
        self._workers: list[Worker] = []

    def running(self, *, proofs: bool = False) -> list[Job]:
        return [worker.job for worker in self._of_kind(proofs) if worker.job]

    def frees_soon(self) -> bool:
        """Whether a running job is likely to end before another process could start."""
        now, quick = time.monotonic(), self._settings.quick
        for worker in self._of_kind(False):
            if job := worker.job:
                usual = _UNKNOWN_GRACE if job.expected is None else quick * self._is_quick(job)
                if usual and (not worker.ready or now - (job.started or 0) < usual):
                    return True
        return False

    def has_idle_worker(self) -> bool:
        return any(not worker.job for worker in self._of_kind(False))

    def run(self, job: Job) -> None:
        idle = [worker for worker in self._of_kind(job.is_proof) if not worker.job]
        if job.is_proof and not idle and self._is_quick(job):  # quicker than starting a process
            idle = [worker for worker in self._of_kind(False) if worker.ready and not worker.job]
        try:
            worker = max(idle, key=lambda w: w.ready) if idle else self._add_worker(job.is_proof)
        except OSError as error:
            self._finish(job, Outcome("failed", message=f"No process could be started: {error}"))
            return
        worker.job, job.started = job, time.monotonic()
        if worker.ready:
            self._begin(worker, job)

    def hand_over(self, *, proofs: bool) -> None:
        """Move jobs, or else quick proofs, from workers that are still starting to idle ones."""
        for starting in self._of_kind(proofs):
            idle = next((w for w in self._of_kind(False) if w.ready and not w.job), None)
            job = None if starting.ready else starting.job
            if idle and job and (not proofs or self._is_quick(job)):
                starting.job, idle.job = None, job
                self._begin(idle, job)

    def share_cores(self) -> None:
        """Give each running job an equal number of BLAS threads, from its next report on."""
        for worker in self._workers:
            job = worker.job if worker.ready else None
            if job and job.threads != (share := self._share(job)):
                job.threads = share
                worker.send("threads", share)

    def stop(self, job: Job, patience: float) -> None:
        """Ask a running job to stop, and kill it unless it has within `patience` seconds."""
        job.kill_at = min(job.kill_at, time.monotonic() + patience)
        if (worker := next(w for w in self._workers if w.job is job)).ready:
            worker.send("stop")

    def inspect(self) -> None:
        """Kill what is overdue or too large, and replace missing workers."""
        for worker in list(self._workers):
            if worker.job and worker.ready and worker.job.kill_at < time.monotonic():
                self._discard(worker, Outcome("stopped"))
        sizes = {w: w.memory() - w.resting_bytes for w in self._workers if w.job and w.ready}
        if sum(sizes.values()) > (limit := self._settings.job_bytes):
            message = f"{OUT_OF_MEMORY} Jobs may use {limit / 1e9:,.1f} GB on this server."
            self._discard(max(sizes, key=sizes.__getitem__), Outcome("failed", message=message))
        # Starting takes seconds of a core. So one at a time, and not while quick jobs need them.
        short = len(self._of_kind(False)) <= self._settings.workers
        missing = (short or not self._of_kind(True)) and (self.spares or not self._workers)
        if (
            self.keep_warm
            and missing
            and all(w.ready for w in self._workers)
            and not self.frees_soon()
        ):
            try:
                self._add_worker(for_proofs=not short)
            except OSError:
                self.keep_warm = False

    def close(self) -> None:
        self.keep_warm = False
        for worker in list(self._workers):
            self._discard(worker, Outcome("stopped"))

    def _of_kind(self, for_proofs: bool) -> list[Worker]:
        return [worker for worker in self._workers if worker.for_proofs == for_proofs]

    def _begin(self, worker: Worker, job: Job) -> None:
        if job.stopping:
            self._end_job(worker, Outcome("stopped"))
            return
        assert job.packed is not None
        # Neither the start of the process nor what earlier jobs left behind counts as this job's.
        job.started, worker.resting_bytes = time.monotonic(), worker.memory()
        job.threads = self._share(job)
        worker.send("run", *job.packed, job.threads, not job.is_proof, job.checkpoints)
        job.packed, job.checkpoints = None, b""

    def _is_quick(self, job: Job) -> bool:
        return job.expected is not None and job.expected <= self._settings.quick

    def _share(self, job: Job) -> int:
        # A quick job gains nothing from threads, which spin on the cores that draw its page.
        if self._is_quick(job):
            return 1
        rivals = len(self.running()) + job.is_proof * len(self.running(proofs=True))
        return max(1, self._settings.cores // max(1, rivals))

    def _add_worker(self, for_proofs: bool) -> Worker:
        worker = Worker(self._receive, for_proofs=for_proofs)
        threads = max(1, self._settings.cores // max(1, self._settings.workers))
        worker.start(warm=self.keep_warm, threads=threads)
        self._workers.append(worker)
        return worker

    def _discard(self, worker: Worker, outcome: Outcome) -> None:
        self._workers.remove(worker)
        worker.kill()
        self._end_job(worker, outcome)

    def _end_job(self, worker: Worker, outcome: Outcome) -> None:
        job, worker.job = worker.job, None
        if job:
            self._finish(job, outcome)

    def _receive(self, worker: Worker, kind: str, *details: Any) -> None:
        with self._lock:
            if worker not in self._workers:
                return
            if kind == "ready":
                worker.ready = True
                if worker.job:
                    self._begin(worker, worker.job)
            elif kind == "outcome":
                self._end_job(worker, Outcome(*details))
            elif kind == "exit":
                # A worker that cannot even start would otherwise be replaced for ever.
                self.keep_warm &= worker.ready
                self._discard(worker, Outcome("failed", message=_cause_of_death(*details)))
            elif kind == "listening" and worker.job:
                worker.job.listening = True
            elif kind == "forecast" and (job := worker.job) and job.started is not None:
                # Never lowered: the task may have more to do than this one solve.
                job.expected = max(job.expected or 0, time.monotonic() - job.started + details[0])
            elif kind == "published" and worker.job:
                worker.job.published = details[0]
            elif kind == "progress" and worker.job:
                worker.job.fraction, worker.job.text = details


def _cause_of_death(code: int) -> str:
    if code == -_SIGKILL:
        return "The system ended its process, most likely for lack of memory. Use fewer rows."
    return f"Its process ended with code {code}."
