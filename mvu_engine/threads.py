"""Runs compiled loops on all the cores that the process may use."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import sklearn  # noqa: F401  (it loads OpenMP, whose limit is read here)
from joblib import cpu_count
from threadpoolctl import ThreadpoolController

_PIECES = 4  # for each thread, so that a slow piece or a busy core holds nobody up


def thread_count() -> int:
    """As many as scikit-learn would use now: OMP_NUM_THREADS and threadpoolctl limit both."""
    libraries, cores = _limits()
    return min([cores, *(library.num_threads for library in libraries.lib_controllers)])


def in_parallel(work: Callable[[int, int], object], count: int, grain: int) -> None:
    """Call work(start, stop) on ranges that cover `count` items and start at multiples of `grain`.

    `work` should release the interpreter's lock, as calls through ctypes do, and `grain` items
    should take 0.1 ms or more. If it writes each item's result to that item's own place, nothing
    depends on the number of threads.
    """
    threads = min(thread_count(), count // grain) if count >= 2 * grain else 1
    if threads == 1:
        work(0, count)
        return
    step = grain * -(-count // (grain * threads * _PIECES))
    starts = iter(range(0, count, step))

    def take_pieces() -> None:
        for start in starts:
            work(start, min(start + step, count))

    helpers = [_pool(os.getpid()).submit(take_pieces) for _ in range(threads - 1)]
    take_pieces()
    for helper in helpers:
        if not helper.cancel():
            helper.result()


@cache
def _limits() -> tuple[ThreadpoolController, int]:
    return ThreadpoolController().select(user_api="openmp"), cpu_count()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(_limits()[1], "mvu")
