"""A class on one server: ``python -m benchmarks.load``.

Starts ``mvu`` on 127.0.0.1. All sessions open the default page at once on the cold server, then
some each change a different parameter at once, while the rest keep changing tab. Each session is a
WebSocket client that speaks Streamlit's protocol as a browser does, polling included. Last, one
real Chromium opens the default page, with an empty cache and then again. Exits 1 if a target is
missed.
"""

from __future__ import annotations

import argparse
import asyncio
import re
import shutil
import socket
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http.client import HTTPConnection
from os import environ

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.session import Session

TIMEOUT = 600
# The time at which the player, which may be in a shadow root, has painted an iterate.
DRAWN = """() => [...document.querySelectorAll('.st-key-player *')].some((element) =>
  (element.shadowRoot ?? element).querySelector('.count')?.textContent.startsWith('Iteration')
) && performance.now()"""


@dataclass
class Server:
    """The running server, with the log and the peak memory of its whole process tree."""

    port: int
    process: psutil.Popen
    log: list[str] = field(default_factory=list)
    peak_bytes: int = 0

    def solves(self) -> int:
        """How many MVU solves have ended, in any way."""
        return sum(bool(re.match(r"job .* mvu_app\.tasks\.mvu\.unfold ", row)) for row in self.log)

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
def running_server() -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = psutil.Popen(
        [sys.executable, "-m", "mvu_app.command", f"--port={port}"],
        env=environ | {"MVU_LOG_JOBS": "1"},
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


def change(index: int) -> tuple[str, float]:
    """A different slider setting for each index: k = 7, noise = 0.01, k = 8, noise = 0.02, ..."""
    return ("k", 7 + index // 2) if index % 2 == 0 and index < 10 else ("noise", index / 100)


async def run_class(server: Server, n_sessions: int, n_changing: int) -> dict[str, bool]:
    sessions = [await Session.connect(server.port) for _ in range(n_sessions)]
    cpu = [server.cpu_seconds()]
    report("Open the default page, cold server", await asyncio.gather(*(s.run() for s in sessions)))
    solves = server.solves()
    cpu.append(server.cpu_seconds())
    changes = asyncio.gather(*(sessions[i].slide(*change(i)) for i in range(n_changing)))
    clicks: list[float] = []

    async def browse(session: Session, delay: float) -> None:
        await asyncio.sleep(delay)
        while not changes.done():
            clicks.append(await session.next_tab())
            await asyncio.wait([changes], timeout=10)

    others = sessions[n_changing:]
    await asyncio.gather(*(browse(s, 10 * i / len(others)) for i, s in enumerate(others)))
    report("Change a parameter, until the result is sent", await changes)
    report("Meanwhile change tab, every 10 s", clicks)
    opening, changing = cpu[1] - cpu[0], server.cpu_seconds() - cpu[1]
    print(f"CPU time of the server without its workers: {opening:.1f} s, then {changing:.1f} s")
    errors = [error for session in sessions for error in session.errors]
    errors += [line for line in server.log if "Traceback" in line or " failed in " in line]
    for session in sessions:
        await session.close()
    print(f"Solves: {solves} for the default page, {server.solves() - solves} for the changes")
    print(f"Errors: {len(errors)}", *dict.fromkeys(errors), sep="\n  ")
    return {"no errors": not errors, "one solve for the default page": solves == 1}


def draw_in_browser(port: int, repeats: int) -> tuple[list[float], list[float]]:
    """Seconds from navigation until the solve is drawn: on first visits, and on second ones."""
    seconds = []
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        for _ in range(repeats):
            with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
                for _ in range(2):
                    with context.new_page() as page:
                        page.goto(f"http://127.0.0.1:{port}", wait_until="commit")
                        drawn = page.wait_for_function(DRAWN, timeout=120_000)
                        seconds.append(drawn.json_value() / 1000)
    return seconds[::2], seconds[1::2]


async def visit_alone(port: int) -> float:
    session = await Session.connect(port)
    seconds = await session.run()
    await session.close()
    return seconds


def report(what: str, seconds: Sequence[float]) -> None:
    if seconds:
        median, worst = statistics.median(seconds), max(seconds)
        print(f"{what}: median {median:.2f} s, worst {worst:.2f} s, of {len(seconds)}", flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=30)
    parser.add_argument("--changing", type=int, default=10)
    parser.add_argument("--visits", type=int, default=3, help="visits by the single visitor")
    options = parser.parse_args(argv)
    if not 0 <= options.changing <= options.sessions <= 200 or options.sessions < 1:
        parser.error("give 1 to 200 sessions, and no more changing ones than that")
    with running_server() as server:
        lesson = run_class(server, options.sessions, options.changing)
        met = asyncio.run(asyncio.wait_for(lesson, TIMEOUT))
        print(f"Peak memory, server and workers: {server.peak_bytes / 1e9:.2f} GB")
        met["under 2 GB"] = server.peak_bytes < 2e9
        if options.visits:
            sent = [asyncio.run(visit_alone(server.port)) for _ in range(options.visits)]
            report("Single visitor, cached page sent", sent)
            drawn, again = draw_in_browser(server.port, options.visits)
            report("Single visitor, cached page drawn in Chromium, first visit", drawn)
            report("Single visitor, cached page drawn in Chromium, next visit", again)
            met["a cached page drawn within 2 s"] = statistics.median(drawn) <= 2
    for target, is_met in met.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return 0 if all(met.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
