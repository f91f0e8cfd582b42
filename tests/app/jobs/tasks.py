"""Tasks whose course a test steers through files in a folder."""

import os
import signal
import time
import uuid
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil

# An iterate without the engine, whose import would slow every test here.
SETTLED = SimpleNamespace(
    step=SimpleNamespace(iteration=1, bound=None, seconds=1), settled=True, outlook=None
)


def echo(progress, value):
    return value


def token(progress, *args, **kwargs):
    """Differs on every run, so equal results show that there was one."""
    return uuid.uuid4().hex


def gated(progress, folder, name, listen=True):
    """Note the start in a log, then work until the file `name` appears."""
    with Path(folder, "log").open("a") as log:
        print(name, file=log)
    while not Path(folder, name).exists():
        if listen and progress.cancelled:
            return f"part of {name}"
        progress.publish([name])
        progress.update(0.5, f"working on {name}")
        time.sleep(0.01)
    return f"all of {name}"


def solve_twice(progress, folder, name):
    """Settles at once. The run for the proof works until the file `name` appears."""
    if progress.callback(SETTLED):
        return f"picture of {name}"
    return gated(progress, folder, name)


def surroundings(progress):
    """The process's niceness, and Accelerate's limit."""
    progress.callback(SETTLED)
    return psutil.Process().nice(), os.environ["VECLIB_MAXIMUM_THREADS"]


def report_threads(progress):
    from threadpoolctl import threadpool_info

    while not progress.cancelled:
        progress.update(text=str(max(pool["num_threads"] for pool in threadpool_info())))
        time.sleep(0.01)


def throw(progress, error):
    raise error


def refuse(progress, name):
    from mvu_engine.validation import check_count

    check_count(name, 0)


def mismatch(progress):
    """NumPy's own ValueError, with the engine's frame last in its traceback."""
    from mvu_engine.out_of_sample.holdout import relative_error

    relative_error(np.ones((3, 2)), np.ones((4, 2)), np.ones((4, 2)))


def die(progress):
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def hoard(progress, megabytes):
    block = np.ones(megabytes * 2**20, np.uint8)
    while block.any():
        time.sleep(0.05)


def leave_behind(progress, megabytes):
    """As importing a library does."""
    globals()["left_behind"] = np.ones(megabytes * 2**20, np.uint8)


def chatter(progress):
    print("from Python", flush=True)
    os.write(1, b"from C\n")
    return os.read(0, 1)


def fan_out(progress, X):
    """This process, and the process and array type that joblib's calls see."""
    from joblib import Parallel, delayed

    seen = Parallel(n_jobs=2)(delayed(lambda A: (os.getpid(), type(A)))(X) for _ in range(2))
    return os.getpid(), set(seen)


def loaded_modules(progress):
    import sys

    return set(sys.modules)


def unfold(progress):
    """The report of a real solve, however brief, and the iterations that its callback saw."""
    from dataclasses import replace

    from mvu_engine import MVU, load_dataset

    def watch(iterate):
        seen.append(iterate.step.iteration)
        return progress.callback(replace(iterate, step=replace(iterate.step, seconds=1.0)))

    seen = []
    model = MVU(solver="low_rank").fit(load_dataset("swiss_roll", 200).X, callback=watch)
    return model.report_, seen


def slow_iterate(progress, folder, name):
    """Shows an iterate that took 100 s, with 2 left until it settles and 30 until it ends."""
    from mvu_engine.sdp.report import Iterate, Outlook, Step

    progress.callback(Iterate(Step(1, 0, None, 0, 0, 100), list, None, outlook=Outlook(2, 30)))
    return gated(progress, folder, name)
