"""What a page shows in place of a result: place in the queue, progress, or what went wrong."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from mvu_app.jobs.model import Job, Outcome, Ticket
from mvu_app.jobs.session import scheduler, visitor
from mvu_app.ui.text import duration, markdown

OnPoll = Callable[[dict[str, Any]], object]

_POLL_SECONDS = 0.5
# The notice floats, so that nothing on the page moves when it comes or goes.
_NOTICE_STYLE = """<style>
:has(> .st-key-proof_notice) { position: fixed; right: 1.5rem; bottom: 0.4rem; z-index: 99;
  width: min(26rem, 90vw); }
.st-key-proof_notice { padding: 0.1rem 0.8rem 0.3rem; border-radius: 0.5rem;
  background: rgba(140, 146, 156, 0.16); backdrop-filter: blur(24px); }
</style>"""


@st.fragment(run_every=_POLL_SECONDS)
def watch(
    key: str,
    label: str,
    slots: dict[str, Ticket],
    total: int,
    on_poll: OnPoll | None = None,
) -> None:
    """One bar and one Cancel for the pending of `total` slots. Reruns the page when one ends."""
    pending = list(slots.values())
    jobs = [job for ticket in pending if (job := ticket.job)]
    if len(jobs) < len(pending):
        st.rerun()
    fractions, texts = zip(*(_progress(job) for job in jobs), strict=True)
    stopping = all(job.stopping for job in jobs)
    if stopping:
        text = "stopping…"
    elif all(job.started is None for job in jobs):
        text = f"waiting, number {max(scheduler().place(visitor()), 1)} in the queue"
    else:
        text = texts[0] if total == 1 else f"{total - len(jobs)} of {total} finished"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress((total - len(jobs) + sum(fractions)) / total, markdown(f"{label}: {text}"))
        st.button(
            "Cancel", key=f"cancel:{key}", disabled=stopping, on_click=_cancel, args=(pending,)
        )
    if on_poll:
        latest = {slot: job.published for slot, job in zip(slots, jobs, strict=True)}
        on_poll({slot: value for slot, value in latest.items() if value is not None})
    _rerun_when_one_ends(pending)


def proof_notice(proofs: dict[str, Ticket]) -> None:
    """Say that the page's results are not yet proven, and rerun it as each proof ends."""
    st.html(_NOTICE_STYLE)
    with st.container(key="proof_notice"):
        if pending := [ticket for ticket in proofs.values() if not ticket.shown]:
            _watch_proofs(pending)
            return
        causes = (ticket.outcome.message for ticket in proofs.values() if ticket.outcome)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(markdown(f"The optimum is not proven. {max(causes) or 'You cancelled.'}"))
            run_again("proofs", list(proofs), "Prove it")


@st.fragment(run_every=_POLL_SECONDS)
def _watch_proofs(pending: list[Ticket]) -> None:
    jobs = [job for ticket in pending if (job := ticket.job)]
    if len(jobs) < len(pending) and visitor().page_drawn_at < math.inf:
        st.rerun()
    done = sum(_progress(job)[0] for job in jobs) / len(pending)
    left = max((job.seconds_left for job in jobs), default=0.0)
    state = f"needs about {duration(left)} more" if left >= 5 else "is under way"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(done, f"Not yet proven optimal. The proof {state}.")
        st.button("Cancel", key="cancel:proofs", type="tertiary", on_click=_cancel, args=(pending,))
    _rerun_when_one_ends(pending)


def _rerun_when_one_ends(pending: list[Ticket]) -> None:
    """In a poll, wait almost until the next one, so that a result is shown the moment it comes."""
    who = visitor()
    if who.page_drawn_at < math.inf:
        page_run, until = who.page_run, time.monotonic() + 0.8 * _POLL_SECONDS
        while time.monotonic() < until and who.page_run == page_run:
            if pending[0].ended.wait(0.05) or any(ticket.outcome for ticket in pending):
                st.rerun()


def placeholder(label: str, job: Job) -> None:
    """A quiet line where one result of a batch will appear."""
    st.caption(markdown(f"{label}: {'waiting' if job.started is None else 'running'}…"))


def explain(slot: str, label: str, outcome: Outcome) -> None:
    """Say why there is no full result, and offer another try where that could help."""
    if outcome.kind == "refused":
        st.warning(markdown(outcome.message))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if outcome.kind == "failed":
            st.error(markdown(f"{label}: failed. {outcome.message}"))
        elif outcome.kind == "busy":
            st.warning(markdown(f"{label}: the server's queue is full. Try again in a moment."))
        elif outcome.kind == "partial":
            st.caption(markdown(f"{label}: cancelled. This is the result so far."), width="content")
        else:
            st.caption(markdown(f"{label}: cancelled."), width="content")
        run_again(slot, [slot])


def run_again(key: str, slots: list[str], label: str = "Run again") -> None:
    st.button(label, key=f"again:{key}", on_click=_release, args=(slots,))


def _cancel(tickets: list[Ticket]) -> None:
    # Last first: the waiting jobs go before a running one makes room for them.
    for ticket in reversed(tickets):
        scheduler().cancel(ticket)


def _release(slots: list[str]) -> None:
    for slot in slots:
        scheduler().release(visitor(), slot)


def _progress(job: Job) -> tuple[float, str]:
    """How much of a job is done, by its own account or else by the clock, and a line about it."""
    if job.started is None:
        return 0.0, ""
    seconds, estimate = time.monotonic() - job.started, job.expected
    clock = duration(seconds)
    if estimate and estimate >= max(seconds, 2):
        clock += f" of about {duration(estimate)}"
    fraction = job.fraction
    if fraction is None:
        fraction = min(seconds / estimate, 0.95) if estimate else 0.0
    return min(1.0, max(0.0, fraction)), f"{job.text} · {clock}" if job.text else clock
