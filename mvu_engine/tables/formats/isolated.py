"""Reading in a process of its own, since HDF5 and ReadStat crash or hang on some damaged files."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable

from mvu_engine.errors import InputError
from mvu_engine.tables.formats.base import ReadOptions, damage_error, damaged
from mvu_engine.tables.source import Source

SECONDS = 8
"""The processor time that any file may take. Each megabyte adds a second."""
_WAITING = 15
"""On a busy machine, and on Windows, a reader is ended after this many times as long."""

Read = Callable[[bytes, ReadOptions], Source | None]


def call(read: Read, raw: bytes, options: ReadOptions, what: str) -> Source | None:
    """``read(raw, options)``, where `read` is a module's own function."""
    seconds = SECONDS + len(raw) // 2**20
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", f"import {__name__} as it; it.serve()"],
            input=pickle.dumps((read, raw, options, what, seconds)),
            capture_output=True,
            timeout=_WAITING * seconds,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise damage_error(what) from error
    result, options.sheets = pickle.loads(done.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def serve() -> None:
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # The libraries print their complaints.
    read, raw, options, what, seconds = pickle.load(sys.stdin.buffer)
    if sys.platform != "win32":
        import resource

        used = int(sum(os.times()[:2])) + 1
        ceiling = resource.getrlimit(resource.RLIMIT_CPU)[1]
        if ceiling == resource.RLIM_INFINITY or ceiling > used + seconds:
            resource.setrlimit(resource.RLIMIT_CPU, (used + seconds, used + seconds))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would hold the user's data.
    try:
        with damaged(what):
            result = read(raw, options)
    except InputError as error:
        result = error
    with answer:
        pickle.dump((result, options.sheets), answer, pickle.HIGHEST_PROTOCOL)
