"""Start the app and Chromium, and use pages as a visitor would.

For a quick look at pages, which saves /tmp/look-1.png and so on:

    python -m tests.app.driving /tmp/look "/?data=trefoil" "/kernels" [--dark] [--large]
"""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qsl, urljoin, urlsplit

import psutil
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90
OUTSIDE = re.compile(r"^https?://(?!127\.0\.0\.1(:\d+)?/)")
FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--process-per-site",
    # Without a GPU, Chromium would emulate one for these two, which is slow.
    "--disable-gpu-compositing",
    "--disable-accelerated-2d-canvas",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]

# True once nothing has been running, loading or waiting for 400 ms.
SETTLED = """() => {
  const has = (selector) => document.querySelector(selector) !== null;
  const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
  const busy = !has('[data-testid=stApp][data-test-script-state=notRunning]')
    || !has('[data-testid=stMain] [data-testid=stElementContainer]')
    || has('[data-testid=stProgress], [data-testid=stSkeleton], [data-stale=true]')
    || charts.some((chart) => chart.offsetParent && !chart.querySelector('.main-svg'));
  if (busy || !window.quietSince) window.quietSince = performance.now();
  return performance.now() - window.quietSince > 400;
}"""

# The share of the window that charts, tables, panels and the player's scene take, without controls.
PICTURE_SHARE = """() => {
  const main = document.querySelector('[data-testid=stMain]');
  const roots = [...main.querySelectorAll('*')].map((it) => it.shadowRoot).filter(Boolean);
  const parts = roots.flatMap((root) => [...root.querySelectorAll('.panel, .view, .gauges')]);
  parts.push(...main.querySelectorAll('[data-testid=stPlotlyChart], [data-testid=stTable]'));
  const boxes = parts.map((it) => it.getBoundingClientRect());
  const whole = boxes.filter((box) => box.bottom <= innerHeight);
  return whole.reduce((sum, box) => sum + box.width * box.height, 0) / innerWidth / innerHeight;
}"""

# The titles in Plotly figures that overlap another.
COLLIDING_TITLES = """() => {
  const titles = [...document.querySelectorAll('.annotation-text')];
  const boxes = titles.map((it) => it.getBoundingClientRect());
  const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right
    && a.top < b.bottom && b.top < a.bottom;
  const colliding = titles.filter((_, at) => boxes.some((box) => meet(box, boxes[at])));
  return colliding.map((it) => it.textContent);
}"""


@contextlib.contextmanager
def serve(*arguments, port=0, **environment):
    """Run ``streamlit run app.py`` on a loopback port, and yield its address.

    Given `arguments`, it runs ``mvu`` with them instead.
    """
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", f"--server.port={port}"]
    if arguments:
        command = [sys.executable, "-m", "mvu_app.command", *arguments, f"--port={port}"]
    with tempfile.TemporaryFile("w+") as log:
        process = psutil.Popen(
            command,
            cwd=ROOT,
            env=os.environ | {"MVU_WARM": "0"} | environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            _await_port(port, process)
            yield f"http://127.0.0.1:{port}"
        finally:
            _stop(process)
            log.seek(0)
            print(log.read())


def _await_port(port, process):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
            return
        time.sleep(0.1)
    raise RuntimeError("The server did not start.")


def _stop(process):
    family = []
    with contextlib.suppress(psutil.NoSuchProcess):
        family = [process, *process.children(recursive=True)]
        process.terminate()
    for survivor in psutil.wait_procs(family, timeout=3)[1]:
        with contextlib.suppress(psutil.NoSuchProcess):
            survivor.kill()


@contextlib.contextmanager
def chromium():
    """A profile of the Chromium on PATH, or else of the one that Playwright fetched."""
    found = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as profile:
        browser = playwright.chromium.launch_persistent_context(
            profile, executable_path=next(filter(None, found), None), args=FLAGS
        )
        browser.set_default_timeout(PATIENCE * 1000)
        yield browser
        browser.close()


class Visitor:
    """Opens pages, each in a session of its own, and notes what goes wrong on them."""

    def __init__(self, browser):
        self.browser, self.pages, self.faults = browser, [], []

    def open(self, address, *, wait=True, dark=False, size=(1280, 720), still=False):
        """With `still`, the visitor asks for reduced motion, so nothing plays by itself."""
        # A tab that stays open keeps the compiled scripts, which halves the cost of each visit.
        first_tab = self.browser.pages[0]
        if first_tab.url == "about:blank" and address.startswith("http"):
            first_tab.goto(urljoin(address, "/_stcore/health"))
        page = self.browser.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.emulate_media(
            color_scheme="dark" if dark else "light",
            reduced_motion="reduce" if still else "no-preference",
        )
        page.on("request", self._check)
        page.on("pageerror", lambda error: self.faults.append(f"Page error: {error.stack}"))
        self.pages.append(page)
        page.goto(address)
        if wait:
            settle(page)
        return page

    def _check(self, request):
        if OUTSIDE.match(request.url):
            self.faults.append(f"Outside request: {request.url}")

    def leave(self):
        """Close every page, and fail if anything went wrong."""
        while self.pages:
            page = self.pages.pop()
            if not page.is_closed():
                self.faults += tracebacks(page)
                page.close()
        self.browser.set_offline(False)
        assert not self.faults, self.faults


def tracebacks(page):
    return page.get_by_test_id("stException").all_inner_texts()


def settle(page):
    """Wait until the script, its background jobs and its charts are done; fail on a traceback."""
    page.evaluate("window.quietSince = 0")
    page.wait_for_function(SETTLED, polling=50)
    assert not tracebacks(page), tracebacks(page)


def control(page, name):
    """The control or chart with this URL name or key."""
    return page.locator(f".st-key-{name}:not([data-retained])")


def choose(page, name, label):
    """Pick `label` in the drop-down list with this URL name, and settle."""
    box = control(page, name).get_by_role("combobox")
    # The list closes whenever the sidebar scrolls, as it does while a section unfolds.
    for _ in range(5):
        with contextlib.suppress(BrowserTimeout):
            box.click()
            box.fill(label)
            option = page.get_by_role("listbox").get_by_role("option", name=label, exact=True)
            option.click(timeout=5000)
            break
    expect(box).to_have_value(label, timeout=PATIENCE * 1000)
    settle(page)


def nudge(page, name, steps):
    """Move the slider with this URL name by some steps, without waiting for the result."""
    for _ in range(abs(steps)):
        control(page, name).get_by_role("slider").press("ArrowRight" if steps > 0 else "ArrowLeft")


def go_to(page, title):
    """Switch page through the menu, keeping the session, and settle."""
    link = page.get_by_role("link", name=title, exact=True).locator("visible=true")
    if not link.count():
        page.get_by_text("more").locator("visible=true").first.click()
    link.first.click()
    settle(page)


def parameters(page):
    """The parameters now in the address bar."""
    return dict(parse_qsl(urlsplit(page.evaluate("location.href")).query, keep_blank_values=True))


def in_view(locator):
    """Whether the element lies wholly on screen."""
    box = locator.bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= locator.page.viewport_size["height"]


def screenshot(page, path):
    """Save what is on screen once the page has settled."""
    settle(page)
    page.screenshot(path=path)


def _look(prefix, *arguments):
    size = (1920, 1080) if "--large" in arguments else (1280, 720)
    with serve() as address, chromium() as browser:
        visitor = Visitor(browser)
        for index, path in enumerate([word for word in arguments if word.startswith("/")], 1):
            page = visitor.open(address + path, dark="--dark" in arguments, size=size)
            page.screenshot(path=f"{prefix}-{index}.png")
            visitor.leave()


if __name__ == "__main__":
    _look(*sys.argv[1:])
