import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from joblib import cpu_count
from threadpoolctl import threadpool_limits

from mvu_engine import threads


@pytest.mark.parametrize("limit", [1, 2])
def test_it_follows_the_limit_that_a_job_is_given(limit):
    with threadpool_limits(limit):
        assert threads.thread_count() == min(limit, cpu_count())


@given(st.integers(0, 500), st.integers(1, 40), st.integers(1, 5))
def test_each_item_is_taken_once(count, grain, n_threads):
    taken = np.zeros(count, int)

    def work(start, stop):
        assert start % grain == 0
        taken[start:stop] += 1

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "thread_count", lambda: n_threads)
        threads.in_parallel(work, count, grain)
    assert (taken == 1).all()


def test_ranges_run_at_once_and_a_helpers_error_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    both = threading.Barrier(2, timeout=30)

    def work(start, stop):
        both.wait()
        if threading.current_thread() is not caller:
            raise ZeroDivisionError

    caller = threading.current_thread()
    with pytest.raises(ZeroDivisionError):
        threads.in_parallel(work, 2, 1)
