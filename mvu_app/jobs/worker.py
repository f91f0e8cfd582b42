"""The program of a worker process: run the tasks that the server sends, one at a time.

Messages are pickled tuples on the standard pipes. `multiprocessing` will not do: forking a threaded
server is unsafe, and spawning re-runs ``__main__``, which Streamlit replaces with the current page.

In:  ("run", call, buffers, threads, picture_first, checkpoints), ("threads", n), ("stop",)
Out: ("ready",), ("progress", fraction, text), ("forecast", seconds), ("published", value),
     ("listening",), ("outcome", kind, result, message[, checkpoints])
"""

from __future__ import annotations

import contextlib
import functools
import gc
import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from pathlib import Path
from typing import IO, Any

import psutil
from threadpoolctl import ThreadpoolController

from mvu_app.jobs.progress import Progress
from mvu_engine.checkpoints import resuming
from mvu_engine.errors import InputError

OUT_OF_MEMORY = "It ran out of memory. Use fewer rows or a lighter method."


def send(pipe: IO[bytes], *message: Any) -> None:
    """Write one message for `pickle.load` to read at the other end."""
    pickle.dump(message, pipe, protocol=5)
    pipe.flush()


class Execution(Progress):
    """One call of a task, with what the server has asked of it since it began."""

    def __init__(
        self,
        outbox: IO[bytes],
        call: bytes,
        buffers: list[bytes],
        threads: int,
        first: bool,
        checkpoints: bytes,
    ) -> None:
        super().__init__(picture_first=first)
        self.threads = threads
        self.stop_asked = False
        self._outbox, self._call, self._buffers = outbox, call, buffers
        self._checkpoints = checkpoints
        self._listening = self._stop_seen = False

    @property
    def cancelled(self) -> bool:
        if not self._listening:
            self._listening = True
            send(self._outbox, "listening")
        self._share_cores()
        self._stop_seen = self.stop_asked
        return self._stop_seen

    def publish(self, value: object) -> None:
        send(self._outbox, "published", value)

    def _forecast(self, seconds: float) -> None:
        send(self._outbox, "forecast", seconds)

    def _report(self, fraction: float | None, text: str) -> None:
        self._share_cores()
        send(self._outbox, "progress", None if fraction is None else float(fraction), str(text))

    def _share_cores(self) -> None:
        # Only the task's own thread, between two BLAS calls, can safely resize BLAS's pool.
        _limit_threads(self.threads, len(sys.modules))

    def outcome(self) -> tuple[str | bytes, ...]:
        """Call the task, and return the fields of its `Outcome`."""
        from joblib import parallel_config

        try:
            task, args, kwargs = pickle.loads(self._call, buffers=self._buffers)
            paused = pickle.loads(self._checkpoints) if self._checkpoints else None
            # An idle worker keeps none of the user's data.
            self._call, self._buffers, self._checkpoints = b"", [], b""
            self._share_cores()
            # The server shares out the cores; and joblib's processes pass arrays through files.
            with parallel_config(backend="sequential", max_nbytes=None), resuming(paused) as paused:
                result = task(self, *args, **kwargs)
            if self._stop_seen and result is None:
                return "stopped", b"", ""
            kind = "partial" if self._stop_seen else "settled" if self.unproven else "done"
            checkpoints = pickle.dumps(paused, protocol=5) if kind == "settled" else b""
            return kind, pickle.dumps(result, protocol=5), "", checkpoints
        except MemoryError:
            return "failed", b"", OUT_OF_MEMORY
        except Exception as error:
            if self._stop_seen:
                return "stopped", b"", ""
            if isinstance(error, InputError):
                return "refused", b"", str(error)
            # The error's text may quote the user's data, so the log gets only where it arose.
            name = type(error).__name__
            print(f"A task raised {name}:", file=sys.stderr)
            traceback.print_tb(error.__traceback__)
            return "failed", b"", f"{name}: {error}"


@functools.lru_cache(maxsize=1)
def _limit_threads(threads: int, n_modules: int) -> None:
    """Finding the libraries is slow, so it is repeated only for a new limit or a new import."""
    ThreadpoolController().limit(limits=threads)


def _listen(inbox: IO[bytes], outbox: IO[bytes], runs: queue.SimpleQueue[Execution]) -> None:
    """Take the server's messages, also while a task runs, and end with the server."""
    try:
        while True:
            kind, *details = pickle.load(inbox)
            if kind == "run":
                run = Execution(outbox, *details)
                runs.put(run)
            elif kind == "threads":
                run.threads = details[0]
            else:
                run.stop_asked = True
            del details
    finally:
        os._exit(0)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes to private descriptors, out of reach of whatever a library prints."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, outbox


def _defer_to_server() -> None:
    """Leave Ctrl+C to the server, and be the one that the system kills when memory runs out."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    if sys.platform != "win32":
        import resource

        # A core dump would put the user's data on disk.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _lower_priority() -> None:
    with contextlib.suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(5)


def _warm_up() -> None:
    """Import every task, and solve a tiny problem to load what the engine loads on first use."""
    gc.disable()
    app = Path(__file__).parents[1]
    for path in [*sorted(app.glob("*/tasks.py")), *sorted(app.glob("features/*/*tasks.py"))]:
        # A module that cannot be imported says so to the first user who needs it.
        with contextlib.suppress(Exception):
            importlib.import_module(".".join(path.relative_to(app.parent).with_suffix("").parts))
    from mvu_engine import MVU, load_dataset

    MVU(solver="low_rank", max_iter=2).fit(load_dataset("s_curve", 30).X)
    gc.freeze()  # The libraries are here to stay, and a collection that skips them is brief.
    gc.enable()


def main() -> None:
    """Serve until the server closes the pipe."""
    _defer_to_server()
    inbox, outbox = _take_pipes()
    runs: queue.SimpleQueue[Execution] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, outbox, runs), daemon=True).start()
    # Pages show the estimators' notes; a warning would put them in the server's log.
    warnings.simplefilter("ignore")
    if "--low-priority" in sys.argv:
        _lower_priority()
    if "--warm" in sys.argv:
        _warm_up()
    with contextlib.suppress(OSError):
        send(outbox, "ready")
        while True:
            send(outbox, "outcome", *runs.get().outcome())
    os._exit(0)


if __name__ == "__main__":
    main()
