"""How long a first visitor waits, here and in the release: ``python -m benchmarks.waiting``.

Each trial starts ``mvu`` and a Chromium with an empty cache. It times the first picture from the
start of the command, and then, after a look at that picture, the first visit to Compare. Last, six
methods are compared on an upload of clusters. Exits 1 if a target is missed.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.release import COMMIT, release_folder
from benchmarks.server import ROOT, chromium, running_server

_METHODS = "pca,isomap,lle_shifted,tsne,mvu,elastic"
_QUIET_SECONDS, _PATIENCE = 1.5, 300
_TARGETS = {"First picture": 2, "Compare's first visit": 2, "Six panels of an upload": 4}
_PAINTED = """() => {
  const hasPlayer = [...document.querySelectorAll('.st-key-player *')]
    .some((element) => element.shadowRoot?.querySelector('.player'));
  return hasPlayer && /optim|Not yet/.test(document.querySelector('.st-key-status')?.textContent);
}"""
# True once no job is awaited. The notice of a proof does not count: its picture is there.
_DRAWN = """(quiet) => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const busy = !all('.st-key-compare_toolbar').length
    || all('[data-testid=stProgress]').some((bar) => !bar.closest('.st-key-proof_notice'))
    || all('[data-testid=stSkeleton], [data-stale=true]').length
    || /(waiting|running)…/.test(document.querySelector('[data-testid=stMain]').textContent)
    || all('[data-testid=stPlotlyChart]')
      .some((c) => c.offsetParent && !c.querySelector('.main-svg'));
  if (busy || !window.quietSince) window.quietSince = performance.now();
  return performance.now() - window.quietSince > quiet;
}"""


def write_clusters(path: Path, n_rows: int) -> None:
    """Eight Gaussian clusters in 20 columns."""
    random = np.random.default_rng(0)
    X = 3 * random.normal(size=(8, 20))[random.integers(8, size=n_rows)]
    header = ",".join(f"x{column}" for column in range(20))
    np.savetxt(path, X + random.normal(size=X.shape), "%.5f", ",", header=header, comments="")


def until_compared(page: Page, began: float) -> float:
    page.evaluate("window.quietSince = 0")
    page.wait_for_function(_DRAWN, arg=1000 * _QUIET_SECONDS, polling=50)
    seconds = time.perf_counter() - began - _QUIET_SECONDS
    if page.get_by_test_id("stException").count():
        raise RuntimeError("The page raised an exception.")
    return seconds


def trial(folder: Path, look: float, table: Path | None) -> list[float]:
    """Seconds for each of `_TARGETS`; for the last only if there is a table."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(1000 * _PATIENCE)
        began = time.perf_counter()
        with running_server(folder, warm=True) as server:
            address = f"http://127.0.0.1:{server.port}"
            page.goto(address, wait_until="commit")
            page.wait_for_function(_PAINTED, polling=50)
            waits = [time.perf_counter() - began]
            page.wait_for_timeout(1000 * look)
            began = time.perf_counter()
            page.get_by_role("link", name="Compare").first.click()
            waits.append(until_compared(page, began))
            if table:
                page.goto(f"{address}/compare?methods={_METHODS}")
                field = page.locator("input[type=file]").first
                until_compared(page, began)
                began = time.perf_counter()
                field.set_input_files(table)
                page.get_by_text("rows, 20 features").first.wait_for()
                waits.append(until_compared(page, began))
    print(f"{'Here' if folder == ROOT else 'Release'}:", *(f"{s:.1f} s" for s in waits), flush=True)
    return waits


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000, help="of the upload")
    parser.add_argument("--look", type=float, default=8.0, help="seconds on the first page")
    parser.add_argument("--trials", type=int, default=2, help="the upload is in the first alone")
    parser.add_argument("--release", type=Path, help=f"a built checkout; default: commit {COMMIT}")
    options = parser.parse_args(argv)
    folders = ROOT, options.release or release_folder()
    trials: tuple[list[list[float]], ...] = [], []
    with tempfile.TemporaryDirectory() as scratch:
        write_clusters(table := Path(scratch, "clusters.csv"), options.rows)
        for number in range(options.trials):
            for folder, own in zip(folders, trials, strict=True):
                own.append(trial(folder, options.look, None if number else table))
    met = True
    for index, (what, target) in enumerate(_TARGETS.items()):
        now, then = (statistics.median(w[index] for w in own if w[index:]) for own in trials)
        met &= then >= target * now
        print(f"{what}: {now:.1f} s against {then:.1f} s, {then / now:.1f} times sooner ({target})")
    print("met" if met else "MISSED")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
