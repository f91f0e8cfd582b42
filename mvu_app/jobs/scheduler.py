"""The queue: who waits for which job, what runs next, and when a job is no longer wanted."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mvu_app.jobs.cache import ResultCache, fingerprint
from mvu_app.jobs.model import Call, Job, Outcome, Ticket, Visitor, proof_slot
from mvu_app.jobs.pool import Pool
from mvu_app.jobs.settings import Settings

logger = logging.getLogger("mvu_app.jobs")

_INSPECTION_SECONDS = 0.2


class Scheduler:
    """Shares the workers among visitors. Every public method may be called from any thread.

    The queue is a line of visitors, not of jobs: a visitor who is served goes to the back, so a
    page with many jobs takes one place and cannot crowd out the others. Proofs take no place.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.cache = ResultCache(settings.cache_bytes)
        self._lock = threading.RLock()
        self._pool = Pool(settings, self._lock, self._finish)
        # By key and whether it is a proof: the jobs that an identical request may still join.
        self._jobs: dict[tuple[str, bool], Job] = {}
        self._line: list[Visitor] = []
        self._seconds: dict[tuple[str, int], float] = {}
        self._active_at = time.monotonic()
        self._dispatching = False
        self._closed = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._inspect_forever, name="mvu-jobs", daemon=True).start()

    @property
    def idle_since(self) -> float:
        """When the last job or run of a page ended. Infinite while a job runs."""
        with self._lock:
            is_busy = self._jobs or self._pool.running() or self._pool.running(proofs=True)
            return math.inf if is_busy else self._active_at

    def keep_warm(self, *, spares: bool = True) -> None:
        """Have every worker ready before it is needed, or without `spares` only the first."""
        with self._lock:
            self._pool.keep_warm, self._pool.spares = True, spares
            self._pool.inspect()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            self._pool.close()

    def request(
        self,
        visitor: Visitor,
        slot: str,
        call: Call,
        estimate: float | None = None,
        page_run: int | None = None,
    ) -> Ticket:
        """The visitor's ticket for this call. It supersedes another call in the same slot.

        `page_run` is the run that asks. Streamlit starts the next without waiting for it to end,
        so one that has been overtaken gets a stopped ticket and supersedes nothing.
        """
        key = fingerprint((call.task, call.args, sorted(call.kwargs.items())))
        with self._lock:
            if page_run not in (None, visitor.page_run):
                return Ticket(key).end(Outcome("stopped"))
            ticket = visitor.tickets.get(slot)
            if ticket is None or ticket.key != key:
                keeps_place = bool(visitor.jobs(started=False))
                # Leave the old job first, or it could fill the place that the new one needs.
                self._release(visitor, slot)
                self._release(visitor, proof_slot(slot))
                ticket = self._admit(visitor, key, slot, call, estimate)
                visitor.tickets[slot] = ticket
                if ticket.job and not keeps_place:
                    self._send_to_back(visitor)
                self._dispatch()
            ticket.page_run = visitor.page_run
            return ticket

    def request_proof(
        self, visitor: Visitor, slot: str, settled: Ticket, call: Call, estimate: float | None
    ) -> Ticket:
        """The visitor's ticket for the full run of the call that has `settled` in `slot`."""
        with self._lock:
            if visitor.tickets.get(slot) is not settled:  # A later run of the page has moved on.
                return Ticket(settled.key).end(Outcome("stopped"))
            slot = proof_slot(slot)
            ticket = visitor.tickets.get(slot)
            if ticket is None or ticket.key != settled.key:
                self._release(visitor, slot)
                ticket = self._admit(visitor, settled.key, slot, call, estimate, settled.outcome)
                visitor.tickets[slot] = ticket
                if visitor not in self._line:
                    self._line.append(visitor)
                self._dispatch()
            ticket.page_run = settled.page_run
            return ticket

    def release(self, visitor: Visitor, slot: str) -> None:
        """Forget a slot, so that its next request starts afresh."""
        with self._lock:
            self._release(visitor, slot)

    def cancel(self, ticket: Ticket) -> None:
        """Stop the ticket's job for its partial result, or just leave it if others await it."""
        with self._lock:
            job = ticket.job
            if job and job.started is not None and job.tickets == {ticket} and not job.is_proof:
                settings = self.settings
                self._stop(job, settings.cancel_patience if job.listening else settings.patience)
            else:
                self._leave(ticket)

    def place(self, visitor: Visitor) -> int:
        """The visitor's place in the queue, from 1; or 0 with nothing waiting."""
        with self._lock:
            waiting = visitor.jobs(started=False)
            return next((n for n, job in enumerate(self._heads(), 1) if job in waiting), 0)

    @contextmanager
    def gathering(self, visitor: Visitor) -> Iterator[None]:
        """Hold back the visitor's long jobs meanwhile: a quicker one may be asked for next."""
        visitor.gathering = True
        try:
            yield
        finally:
            with self._lock:
                visitor.gathering = False
                self._dispatch()

    def begin_page(self, visitor: Visitor) -> int:
        """Note that a run of the visitor's page begins, and return its number."""
        with self._lock:
            self._active_at = time.monotonic()
            visitor.page_run += 1
            visitor.page_drawn_at = math.inf
            return visitor.page_run

    def end_page(self, visitor: Visitor, page_run: int, *, complete: bool) -> None:
        """Note that the run has ended. Jobs it did not ask for stop unless another soon does."""
        with self._lock:
            if page_run != visitor.page_run:
                return
            visitor.page_drawn_at = self._active_at = time.monotonic()
            for slot, ticket in list(visitor.tickets.items()):
                if complete and ticket.outcome and ticket.page_run < page_run:
                    del visitor.tickets[slot]

    def _admit(
        self,
        visitor: Visitor,
        key: str,
        slot: str,
        call: Call,
        estimate: float | None,
        settled: Outcome | None = None,
    ) -> Ticket:
        """Given the `settled` outcome of the same call, the ticket is for its proof."""
        ticket, is_proof = Ticket(key), settled is not None
        if (result := self.cache.get(key)) is not None:
            return ticket.end(Outcome("done", result))
        if not is_proof and (result := self.cache.get(f"{key}:settled")) is not None:
            checkpoints = self.cache.get(f"{key}:checkpoints") or b""
            return ticket.end(Outcome("settled", result, checkpoints=checkpoints))
        if (key, is_proof) not in self._jobs:
            has_place = is_proof or bool(visitor.jobs(started=False))
            if not has_place and len(self._heads()) >= self.settings.queue_length:
                return ticket.end(Outcome("busy"))
            name = f"{call.task.__module__}.{call.task.__qualname__} {slot}"
            pickled, arrays = packed = call.pack()
            # One visitor's huge table must not make the same job seem slow on everyone's small one.
            size = len(pickled) + sum(memoryview(array).nbytes for array in arrays)
            kind = (name, size.bit_length())
            expected = self._seconds.get(kind) if estimate is None else estimate
            job = Job(key, name, packed, expected, kind, is_proof, call.keep)
            job.checkpoints = settled.checkpoints if settled else b""
            self._jobs[key, is_proof] = job
        ticket.job = self._jobs[key, is_proof]
        ticket.job.tickets.add(ticket)
        return ticket

    def _send_to_back(self, visitor: Visitor) -> None:
        self._line = [*(other for other in self._line if other is not visitor), visitor]

    def _release(self, visitor: Visitor, slot: str) -> None:
        if ticket := visitor.tickets.pop(slot, None):
            self._leave(ticket)

    def _leave(self, ticket: Ticket) -> None:
        if job := ticket.job:
            job.tickets.remove(ticket)
            ticket.end(Outcome("stopped"))
            if not job.tickets:
                self._stop(job, self.settings.patience)

    def _stop(self, job: Job, patience: float) -> None:
        self._close_to_newcomers(job)
        if job.started is not None:
            self._pool.stop(job, patience)

    def _close_to_newcomers(self, job: Job) -> None:
        if self._jobs.get((job.key, job.is_proof)) is job:
            del self._jobs[job.key, job.is_proof]

    def _turns(self) -> list[Visitor]:
        """Visitors with a waiting job: those with the fewest running first, then by arrival."""
        waiting = [visitor for visitor in self._line if visitor.jobs(started=False)]
        return sorted(waiting, key=lambda visitor: len(visitor.jobs(started=True)))

    def _heads(self) -> list[Job]:
        """The next job of each visitor in turn. Visitors who await the same share a place."""
        return list(dict.fromkeys(visitor.jobs(started=False)[0] for visitor in self._turns()))

    def _dispatch(self) -> None:
        if self._dispatching:  # A job that fails to start ends within the loop below.
            return
        self._dispatching = True
        try:
            self._pool.hand_over(proofs=False)
            while not self._closed.is_set() and (choice := self._choose()):
                visitor, job = choice
                self._send_to_back(visitor)
                self._pool.run(job)
            while not self._closed.is_set() and (proof := self._choose_proof()):
                self._pool.run(proof)
            self._pool.hand_over(proofs=True)
        finally:
            self._dispatching = False
        self._pool.share_cores()

    def _choose(self) -> tuple[Visitor, Job] | None:
        """The job to start now, if there is one and a worker for it."""
        running, quick = self._pool.running(), self.settings.quick
        express = next((job for job in running if job.express), None)
        free = self.settings.workers - len(running) + bool(express)
        if free > 0 and express and time.monotonic() - (express.started or 0) > quick:
            # It was not quick after all: count it as ordinary, which reopens the express worker.
            express.express, express, free = False, None, free - 1
        if self._pool.frees_soon() and not self._pool.has_idle_worker():
            return None
        for visitor in self._turns():
            for job in visitor.jobs(started=False):
                if visitor.gathering and (job.expected or 0) > quick:
                    break
                if free > 0:
                    return visitor, job if (job.expected or 0) <= quick else visitor.next_long_job()
                # A job of unknown length gets the benefit of the doubt, once for each visitor.
                seems_quick = (
                    not visitor.jobs(started=True)
                    if job.expected is None
                    else job.expected <= quick
                )
                if seems_quick and not express:
                    job.express = True
                    return visitor, job
        return None

    def _choose_proof(self) -> Job | None:
        """One proof runs at a time, with more beside it only when it turns out to be long."""
        running, recently = self._pool.running(proofs=True), time.monotonic() - self.settings.quick
        if len(running) >= self.settings.workers or any(
            (j.started or 0) > recently or self._pool.frees_soon() for j in running
        ):
            return None
        waiting = (job for who in self._line for job in who.jobs(started=False, proofs=True))
        return min(waiting, key=lambda job: job.expected or 0, default=None)

    def _finish(self, job: Job, outcome: Outcome) -> None:
        seconds = 0.0 if job.started is None else time.monotonic() - job.started
        self._active_at = time.monotonic()
        logger.info("job %s %s in %.2f s: %s", job.key[:8], outcome.kind, seconds, job.name)
        self._close_to_newcomers(job)
        if outcome.kind == "done" and job.keep:
            self.cache.discard(f"{job.key}:settled", f"{job.key}:checkpoints")
            self.cache.put(job.key, outcome.result)
        elif outcome.kind == "settled" and job.keep:
            self.cache.put(f"{job.key}:checkpoints", outcome.checkpoints)
            self.cache.put(f"{job.key}:settled", outcome.result)
        if outcome.kind in ("done", "settled") or seconds > self.settings.quick:
            self._seconds[job.kind] = seconds
        while job.tickets:
            job.tickets.pop().end(outcome)
        self._dispatch()

    def _inspect_forever(self) -> None:
        while not self._closed.wait(_INSPECTION_SECONDS):
            self._inspect()

    def _inspect(self) -> None:
        # Not in the endless loop, whose variable would keep the last visitor's results for ever.
        with self._lock:
            for visitor in list(self._line):
                self._drop_abandoned(visitor)
            self._pool.inspect()
            self._dispatch()

    def _drop_abandoned(self, visitor: Visitor) -> None:
        """Release the jobs of a closed tab, and those that its page has stopped asking for."""
        now = time.monotonic()
        visitor.gone_since = math.inf if visitor.connected() else min(visitor.gone_since, now)
        long_ago = now - self.settings.patience
        for slot, ticket in list(visitor.tickets.items()):
            left = ticket.page_run < visitor.page_run and visitor.page_drawn_at < long_ago
            if ticket.job and (left or visitor.gone_since < long_ago):
                self._release(visitor, slot)
        if not any(ticket.job for ticket in visitor.tickets.values()):
            self._line.remove(visitor)
            visitor.gone_since = math.inf
