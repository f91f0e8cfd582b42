"""What pages and the router call."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from mvu_app.jobs import display
from mvu_app.jobs.model import Call, Ticket, proof_slot
from mvu_app.jobs.session import scheduler, visitor

Result = TypeVar("Result")

# A result that comes this soon is drawn at once, with no progress bar flashing before it.
_MOMENT_SECONDS = 0.8


@dataclass
class _Batch:
    wait_until: float
    tickets: dict[str, Ticket] = field(default_factory=dict)
    pending: dict[str, Ticket] = field(default_factory=dict)


_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)
_page_run: ContextVar[int | None] = ContextVar("page_run", default=None)
_unproven: ContextVar[dict[str, Ticket]] = ContextVar("unproven")
"""By slot, the proofs that the results on this run of the page still lack."""


def start(
    slot: str,
    task: Callable[..., Any],
    /,
    *args: Any,
    estimate: float | None = None,
    keep: bool = True,
    **kwargs: Any,
) -> None:
    """Begin a job that `background` will ask for further down the page. It draws nothing."""
    scheduler().request(visitor(), slot, Call(task, args, kwargs, keep), estimate, _page_run.get())


def background(
    slot: str,
    task: Callable[..., Result],
    /,
    *args: Any,
    label: str,
    estimate: float | None = None,
    keep: bool = True,
    **kwargs: Any,
) -> Result | None:
    """Return ``task(progress, *args, **kwargs)``, computed in a worker process, or None for now.

    Call it on every run of the page. Until there is a result it draws, in place, the place in the
    queue or the progress with Cancel, and it reruns the page when the job ends. A refusal by
    the engine is drawn as a warning and any other failure as an error. After Cancel it returns what
    the task had so far, if anything, and draws Run again.

    A solve that was given `progress.callback` comes back twice: first with the status "settled",
    as soon as its embedding has stopped moving, and again when it has run to its end.

    Parameters
    ----------
    slot
        Names this place on the page. Another call in the same slot supersedes the last, and a
        slot that the page no longer asks for is abandoned. Either way its job stops, unless
        another visitor awaits it.
    task
        A top-level function in a `tasks` module. Equal arguments share one job and one cached
        result among all visitors, so pass only what shapes the result: no colours. The page must
        not change an array after passing it. The result is the page's own copy.
    label
        What is being done, in plain text, such as "Unfolding".
    estimate
        Expected seconds. It is shown, and lets a quick job pass long ones.
    keep
        False keeps the result out of the shared cache, so that it is freed with its browser tab.
    """
    who, group, call = visitor(), _batch.get(), Call(task, args, kwargs, keep)
    ticket = scheduler().request(who, slot, call, estimate, _page_run.get())
    job, is_new, ticket.awaited = ticket.job, not ticket.awaited, True
    if job and is_new and (job.expected or 0) <= scheduler().settings.quick:
        ticket.ended.wait(group.wait_until - time.monotonic() if group else _MOMENT_SECONDS)
    job, outcome = ticket.job, ticket.outcome
    ticket.shown = outcome is not None
    if outcome and outcome.kind == "settled":
        proof = scheduler().request_proof(who, slot, ticket, call, estimate)
        ending = proof.outcome
        proof.shown = ending is not None
        if ending and ending.kind == "done":
            outcome = ending
        else:
            _unproven.get({})[proof_slot(slot)] = proof
    # Always one container, so that what follows keeps its position and is not drawn anew.
    with st.container():
        if outcome is None and job and group:
            display.placeholder(label, job)
        elif outcome is None:
            display.watch(slot, label, {slot: ticket}, 1)
        elif outcome.kind not in ("done", "settled"):
            display.explain(slot, label, outcome)
    if group:
        group.tickets[slot] = ticket
        if outcome is None:
            group.pending[slot] = ticket
    return pickle.loads(outcome.result) if outcome and outcome.result else None


@contextmanager
def batch(label: str, on_poll: display.OnPoll | None = None) -> Iterator[None]:
    """Give all `background` calls within one progress bar and one Cancel, drawn here.

    Short jobs start first. Each call draws only a short line, or its failure, and the page
    reruns as each job ends::

        with batch("Comparing"):
            for name, cell in zip(names, cells):
                with cell:
                    result = background(f"compare:{name}", embed, X, name, label=name)

    While jobs are pending, `on_poll` is called beneath the bar twice a second, and may draw there.
    It is given, by slot, what each running task last passed to `Progress.publish`.
    """
    header, group = st.container(), _Batch(time.monotonic() + _MOMENT_SECONDS)
    token = _batch.set(group)
    try:
        with scheduler().gathering(visitor()):
            yield
    finally:
        _batch.reset(token)
    outcomes = {slot: ticket.outcome for slot, ticket in group.tickets.items()}
    cancelled = [s for s, o in outcomes.items() if o and o.kind in ("stopped", "partial", "busy")]
    with header:
        if group.pending:
            display.watch(label, label, group.pending, len(group.tickets), on_poll)
        elif len(cancelled) > 1:
            display.run_again(label, cancelled, "Run all again")


@contextmanager
def page_run() -> Iterator[None]:
    """Enclose one whole run of the app, so that jobs it no longer asks for are stopped.

    While a result on the page awaits its proof, a notice in the window's corner says so.
    """
    who = visitor()
    number, complete = scheduler().begin_page(who), False
    token, unproven = _page_run.set(number), _unproven.set({})
    try:
        yield
        if proofs := _unproven.get():
            display.proof_notice(proofs)
        complete = True
    finally:
        _unproven.reset(unproven)
        _page_run.reset(token)
        scheduler().end_page(who, number, complete=complete)
