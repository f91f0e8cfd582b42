"""A real ``mvu`` server, used through the sessions of the load benchmark."""

import asyncio
import signal
from concurrent.futures import ThreadPoolExecutor

from benchmarks.load import TIMEOUT, run_class, running_server
from tests.jobs.conftest import has_ended, until


def test_a_small_class_shares_one_solve_and_ctrl_c_ends_everything(monkeypatch):
    monkeypatch.setenv("MVU_WORKERS", "1")
    # In a thread of its own, since Playwright may have a loop running in this one.
    with running_server() as server, ThreadPoolExecutor(1) as thread:
        lesson = asyncio.wait_for(run_class(server, n_sessions=4, n_changing=1), TIMEOUT)
        met = thread.submit(asyncio.run, lesson).result()
        workers = server.process.children()
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(TIMEOUT) == 0
    assert met == {"no errors": True, "one solve for the default page": True}
    assert server.solves() == 2
    assert workers
    until(lambda: all(map(has_ended, workers)))
