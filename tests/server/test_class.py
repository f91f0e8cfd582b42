"""A real ``mvu`` server, used through the sessions of the load benchmark."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import psutil

from benchmarks.load import TIMEOUT, run_class, running_server


def test_a_small_class_shares_one_solve_and_the_workers_end_with_the_server(monkeypatch):
    monkeypatch.setenv("MVU_WORKERS", "1")
    # In a thread of its own, since Playwright may have a loop running in this one.
    with running_server() as server, ThreadPoolExecutor(1) as thread:
        lesson = asyncio.wait_for(run_class(server, n_sessions=4, n_changing=1), TIMEOUT)
        met = thread.submit(asyncio.run, lesson).result()
        workers = server.process.children()
    assert met == {"no errors": True, "one solve for the default page": True}
    assert server.solves() == 2
    assert workers
    survivors = psutil.wait_procs(workers, timeout=10)[1]
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in survivors)
