"""What a page shows, under AppTest."""

import pickle

import pytest
from streamlit.testing.v1 import AppTest

from mvu_app.jobs import session
from mvu_app.jobs.model import Call
from mvu_app.jobs.testing import settle
from mvu_app.ui.text import markdown
from tests.app.jobs import tasks
from tests.app.jobs.conftest import LONG, TIMEOUT, outcome, until


def script():
    from contextlib import nullcontext

    import streamlit as st

    from mvu_app.jobs import background, batch, page_run

    calls, estimate = st.session_state.calls, st.session_state.estimate
    together = batch("All", lambda latest: st.session_state.update(latest=latest))
    with page_run(), together if len(calls) > 1 else nullcontext():
        for slot, (task, *args) in enumerate(calls):
            st.text(background(str(slot), task, *args, label=f"Job {slot}", estimate=estimate))


@pytest.fixture
def page(desk, monkeypatch):
    monkeypatch.setattr(session, "_started_scheduler", lambda: desk.scheduler)

    def open_page(*calls, estimate=LONG):
        app = AppTest.from_function(script, default_timeout=TIMEOUT)
        gated = [(tasks.gated, str(desk.folder), c) if isinstance(c, str) else c for c in calls]
        app.session_state.calls, app.session_state.estimate = gated, estimate
        app.run()
        desk.visitors.append(app.session_state[session.VISITOR])
        assert not app.exception
        return app

    return open_page


def results(app):
    return [text.value for text in app.text]


def bars(app):
    return [(bar.proto.value, bar.proto.text.replace("\\", "")) for bar in app.get("progress")]


def click(app, label):
    (button,) = (button for button in app.button if button.label == label)
    return button.click().run()


def test_a_page_shows_its_place_then_progress_then_the_result(desk, page):
    desk.gated("a")
    desk.gated("b")
    app = page("c")
    assert bars(app) == [(0, "Job 0: waiting, number 2 in the queue")]
    desk.open("a", "b")
    until(lambda: any(job.text == "working on c" for job in desk.running()))
    ((percent, text),) = bars(app.run())
    assert (percent, results(app)) == (50, ["None"])
    assert text.startswith("Job 0: working on c")
    assert text.endswith("of about 15 min")
    desk.open("c")
    assert results(settle(app)) == ["all of c"]
    assert not bars(app) and not app.button


def test_a_quick_result_comes_in_the_first_run_with_no_bar(page, monkeypatch):
    monkeypatch.setattr("mvu_app.jobs.page._MOMENT_SECONDS", TIMEOUT)
    app = page((tasks.echo, "at once"), estimate=None)
    assert (results(app), bars(app)) == (["at once"], [])


def test_cancel_keeps_the_partial_result_until_run_again(desk, page):
    app = page("a")
    until(lambda: any(job.text for job in desk.running()))
    settle(click(app, "Cancel"))
    assert results(app.run()) == ["part of a"]
    assert "result so far" in app.caption[0].value
    assert desk.started() == ["a"]
    desk.open("a")
    assert results(settle(click(app, "Run again"))) == ["all of a"]


def test_one_visitors_cancel_leaves_anothers_page_running(desk, page):
    mine, theirs = page("a"), page("a")
    assert "cancelled" in settle(click(mine, "Cancel")).caption[0].value
    assert bars(theirs.run())
    desk.open("a")
    assert results(settle(theirs)) == ["all of a"]
    assert results(mine.run()) == ["None"]
    assert results(click(mine, "Run again")) == ["all of a"]


@pytest.mark.slow
def test_a_refusal_is_shown_as_text_to_its_visitor_alone(page):
    name = "![a](b) <b>x</b>"
    message = f"{name} must be a whole number of at least 1, not 0."
    mine, theirs = page((tasks.refuse, name)), page((tasks.echo, "theirs"))
    assert [warning.value for warning in settle(mine).warning] == [markdown(message)]
    assert results(settle(theirs)) == ["theirs"]
    assert not theirs.warning


def test_numpys_value_error_inside_the_engine_is_no_refusal(page):
    app = settle(page((tasks.mismatch,)), allow_failure=True)
    assert "could not be broadcast" in app.error[0].value and not app.warning


def test_a_crash_is_a_message_and_fails_a_test_that_did_not_expect_it(page):
    app = page((tasks.throw, TypeError("oops")))
    with pytest.raises(AssertionError, match="TypeError: oops"):
        settle(app)
    assert "oops" in app.error[0].value
    assert not app.exception


def test_a_full_queue_says_so_and_lets_the_visitor_try_again(desk, page):
    tickets = [desk.gated(name) for name in "abcd"]
    app = page("e")
    assert "queue is full" in app.warning[0].value
    desk.open(*"abcde")
    assert tickets[-1].ended.wait(TIMEOUT)
    assert results(settle(click(app, "Run again"))) == ["all of e"]


def test_a_batch_has_one_bar_and_shows_results_as_they_come(desk, page):
    app = page("a", (tasks.refuse, "k"), "b", "c")
    desk.open("a")
    until(lambda: any(job.text == "working on b" for job in desk.running()))
    assert results(app.run()) == ["all of a", "None", "None", "None"]
    assert bars(app) == [(62, "All: 2 of 4 finished")]
    assert results(settle(click(app, "Cancel"))) == ["all of a", "None", "part of b", "None"]
    assert desk.started() == ["a", "b"]
    desk.open("b", "c")
    settle(click(app, "Run all again"))
    assert results(app) == ["all of a", "None", "all of b", "all of c"]


def test_leaving_the_page_stops_its_job_and_frees_its_results(desk, page):
    app = page((tasks.echo, "kept for now"), "a")
    until(lambda: desk.started() == ["a"])
    app.run()
    desk.set(patience=0.3)
    app.session_state.calls = []
    app.run()
    until(lambda: not desk.running())
    assert desk.visitors[-1].tickets == {}


def shown_unproven(desk, page, name):
    app = page((tasks.solve_twice, str(desk.folder), name))
    until(lambda: results(app.run()) == [f"picture of {name}"])
    return app


def test_a_settled_result_is_shown_as_unproven_until_its_proof_replaces_it(desk, page):
    app = shown_unproven(desk, page, "a")
    assert "Not yet proven" in bars(app)[0][1]
    late = page((tasks.solve_twice, str(desk.folder), "a"))
    assert results(late) == ["picture of a"]
    desk.open("a")
    assert results(settle(app)) == results(settle(late)) == ["all of a"]
    assert not bars(app) and desk.started() == ["a"]
    assert results(page((tasks.solve_twice, str(desk.folder), "a"))) == ["all of a"]


def test_a_proof_holds_up_no_picture_and_ends_with_its_own(desk, page):
    app = shown_unproven(desk, page, "a")
    until(lambda: desk.started() == ["a"])
    assert results(settle(page((tasks.echo, "other")))) == ["other"]
    app.session_state.calls = [(tasks.echo, "next")]
    assert results(settle(app.run())) == ["next"]
    until(lambda: not desk.running())


def test_a_cancelled_proof_leaves_the_picture_unproven_and_can_be_resumed(desk, page):
    app = shown_unproven(desk, page, "a")
    until(lambda: desk.started() == ["a"])
    settle(click(app, "Cancel"))
    assert results(app) == ["picture of a"] and "not proven" in app.caption[0].value
    desk.open("a")
    assert results(settle(click(app, "Prove it"))) == ["all of a"]


def test_proofs_run_at_a_lower_priority_and_accelerate_is_limited(page):
    app = settle(page((tasks.surroundings,)))
    tickets = app.session_state[session.VISITOR].tickets.values()
    picture, proof = (pickle.loads(ticket.outcome.result) for ticket in tickets)
    assert proof[0] == min(picture[0] + 5, 19) and picture[1] == proof[1] == "1"


def test_a_batch_is_shown_what_its_running_jobs_publish(desk, page):
    app = page("a", "b")
    until(lambda: any(job.published for job in desk.running()))
    assert app.run().session_state.latest == {"0": ["a"]}
    desk.open("a")
    until(lambda: any(job.published == ["b"] for job in desk.running()))
    assert app.run().session_state.latest == {"1": ["b"]}


def test_a_result_that_is_not_to_be_kept_is_computed_for_each_visitor(desk):
    call = Call(tasks.token, ("private",), {}, keep=False)
    first, second = (outcome(desk.scheduler.request(desk.visitor(), "s", call)) for _ in range(2))
    assert first.kind == second.kind == "done" and first.result != second.result


def test_a_proof_goes_on_from_where_its_picture_stopped(desk, page):
    tickets = settle(page((tasks.unfold,))).session_state[session.VISITOR].tickets.values()
    (picture, _), (proof, seen) = (pickle.loads(ticket.outcome.result) for ticket in tickets)
    assert (picture.status, proof.status) == ("settled", "optimal")
    # These hold readings of the clock, which solving again would not repeat.
    assert proof.history[: len(picture.history)] == picture.history
    assert seen == list(range(proof.iterations + 1))


def test_a_forecast_that_is_too_low_follows_the_pace_of_the_iterates(desk, page):
    app = page((tasks.slow_iterate, str(desk.folder), "a"), estimate=100)
    until(lambda: any(job.text == "working on a" for job in desk.running()))
    assert desk.running()[0].expected == pytest.approx(200, abs=20)
    assert "of about 3 min" in bars(app.run())[0][1]


def test_a_batch_starts_its_shortest_job_first(desk):
    visitor = desk.visitor()
    with desk.scheduler.gathering(visitor):
        for name, seconds in (("long", 3 * LONG), ("short", LONG), ("middling", 2 * LONG)):
            desk.gated(name, visitor, slot=name, estimate=seconds)
    desk.open("long", "short", "middling")
    until(lambda: len(desk.started()) == 3)
    assert desk.started() == ["short", "middling", "long"]


def test_with_two_workers_the_longest_job_runs_beside_the_short_ones(desk):
    desk.set(workers=2)
    visitor = desk.visitor()
    with desk.scheduler.gathering(visitor):
        for name, seconds in (("middling", 2 * LONG), ("long", 3 * LONG), ("short", LONG)):
            desk.gated(name, visitor, slot=name, estimate=seconds)
    until(lambda: len(desk.started()) == 2)
    assert set(desk.started()) == {"short", "long"}
