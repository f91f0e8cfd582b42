"""Time and peak memory of one call, in a process of its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any


@dataclass(frozen=True)
class Measurement:
    """`peak_bytes` is the whole process's resident peak, the interpreter and libraries included."""

    value: Any
    seconds: float
    peak_bytes: int


def measure(function: Callable[..., Any], *args: Any) -> Measurement:
    """Run a top-level function in a fresh process."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, function, args).result()


def _run(function: Callable[..., Any], args: tuple[Any, ...]) -> Measurement:
    began = perf_counter()
    value = function(*args)
    return Measurement(value, perf_counter() - began, _peak_bytes())


def _peak_bytes() -> int:
    if sys.platform == "linux":
        # getrusage would count the parent's peak too, which a child inherits on Linux.
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
