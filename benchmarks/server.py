"""A real ``mvu`` server on 127.0.0.1 and a Chromium, for the benchmarks of the dashboard."""

from __future__ import annotations

import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection
from os import environ
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

TIMEOUT = 600
ROOT = Path(__file__).resolve().parents[1]
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    # Without a GPU, Chromium would emulate one for these two, which is slow.
    "--disable-gpu-compositing",
    "--disable-accelerated-2d-canvas",
]


@dataclass
class Server:
    """The running server, with the log and the peak memory of its whole process tree."""

    port: int
    process: psutil.Popen
    log: list[str] = field(default_factory=list)
    peak_bytes: int = 0

    def solves(self) -> int:
        """How many MVU solves have run to their end, with any proof."""
        return sum(bool(re.match(r"job \w+ done .*\.(unfold |fit mvu)", row)) for row in self.log)

    def is_healthy(self) -> bool:
        with suppress(OSError), closing(HTTPConnection("127.0.0.1", self.port, timeout=5)) as link:
            link.request("GET", "/_stcore/health")
            return link.getresponse().status == 200
        return False

    def cpu_seconds(self) -> float:
        """Of the process that draws the pages, without its workers."""
        return sum(self.process.cpu_times()[:2])

    def read_log(self) -> None:
        for line in self.process.stdout:
            self.log.append(line)

    def watch_memory(self) -> None:
        # Resident sizes count shared libraries once per process, so their sum errs upwards.
        # poll() here would race wait() in the main thread for the exit status.
        while self.process.is_running():
            with suppress(psutil.Error):
                family = [self.process, *self.process.children(recursive=True)]
                self.peak_bytes = max(self.peak_bytes, sum(p.memory_info().rss for p in family))
            time.sleep(0.1)


@contextmanager
def running_server(folder: Path = ROOT, *, warm: bool = False) -> Iterator[Server]:
    """Serve the code in `folder`. Only a `warm` server visits its own pages."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = psutil.Popen(
        [sys.executable, "-m", "mvu_app.command", f"--port={port}"],
        cwd=folder,
        env=environ | {"MVU_LOG_JOBS": "1", "MVU_WARM": str(int(warm)), "PYTHONPATH": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    server = Server(port, process)
    for watcher in (server.read_log, server.watch_memory):
        threading.Thread(target=watcher, daemon=True).start()
    try:
        deadline = time.monotonic() + TIMEOUT
        while not server.is_healthy():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("The server did not start:\n" + "".join(server.log))
            time.sleep(0.1)
        yield server
    finally:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
        process.wait(TIMEOUT)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
