"""How soon the Compare page answers each question about a large upload, in Chromium.

    python -m benchmarks.questions [--rows 20000] [--methods pca,laplacian,landmark] [CASE ...]

Each time runs from the action until the answer is painted, and is the median of three. The worker
processes should do no work: they would be solving again. `benchmarks.viewer` times what the
browser answers by itself.
"""

import argparse
import statistics
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import psutil

from tests.app.driving import Visitor, chromium, control, serve, settle

REPEATS = 3
_PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

Action = Callable[[], object]


def table(n_rows: int) -> bytes:
    """Three groups in six measurements, with names and two more text columns."""
    rng = np.random.default_rng(0)
    groups = rng.integers(3, size=n_rows)
    values = rng.normal(size=(n_rows, 6)) + 2.5 * rng.normal(size=(3, 6))[groups]
    frame = pd.DataFrame(values.round(3)).add_prefix("size")
    frame.insert(0, "name", [f"bird{row}" for row in range(n_rows)])
    frame["species"] = np.array(["gull", "tern", "skua"])[groups]
    frame["island"] = rng.choice(["North", "South", "East", "West"], n_rows)
    frame["sex"] = rng.choice(["female", "male"], n_rows)
    return frame.to_csv(index=False).encode()


def until(page: Any, condition: str) -> None:
    page.wait_for_function(f"() => {condition}", polling=20)
    page.evaluate(_PAINTED)


def until_said(page: Any, words: str) -> None:
    until(page, f"document.querySelector('[data-testid=stMain]').textContent.includes({words!r})")


def in_turn(*steps: Action) -> Action:
    return lambda: [step() for step in steps]


def clear(page: Any) -> None:
    if page.locator(".clear").is_visible():
        page.locator(".clear").click()
        control(page, "answer").wait_for(state="detached")
    settle(page)


def find(page: Any, turn: int) -> Action:
    clear(page)
    box = page.get_by_label("Find rows")
    box.fill(f"bird{turn + 17}")
    return in_turn(lambda: box.press("Enter"), lambda: until_said(page, "Lines lead"))


def explain(page: Any, turn: int) -> Action:
    clear(page)
    box = page.locator(".dots").first.bounding_box()
    left, top, bottom = box["x"] + 2, box["y"] + 2, box["y"] + box["height"] - 2
    right = left + box["width"] * (0.4 + 0.03 * turn)
    page.mouse.move(right, top)
    page.mouse.down()
    for x, y in ((left, top), (left, bottom), (right, bottom)):
        page.mouse.move(x, y)
    return in_turn(page.mouse.up, lambda: until_said(page, "rows selected"))


def download(key: str) -> Callable[[Any, int], Action]:
    def prepare(page: Any, turn: int) -> Action:
        if not control(page, key).count():
            explain(page, turn)()
            settle(page)

        def save() -> None:
            with page.expect_download() as saved:
                control(page, key).get_by_role("button").last.click()
            saved.value.path()

        return save

    return prepare


CASES = {
    "find": find,
    "explain": explain,
    "rows": download("download_selection"),
    "report": download("download_report"),
}


def cpu_seconds() -> Counter[str]:
    """So far, of the server, its workers and the browser."""
    used: Counter[str] = Counter()
    for child in psutil.Process().children():
        is_server = "streamlit" in child.cmdline()
        for process in (child, *child.children(recursive=True)):
            kind = "browser" if not is_server else "server" if process is child else "workers"
            used[kind] += sum(process.cpu_times()[:2])
    return used


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--rows", type=int, default=20_000)
    parser.add_argument("--methods", default="pca,laplacian,landmark")
    options = parser.parse_args()
    with serve() as address, chromium() as browser:
        browser.set_default_timeout(600_000)
        page = Visitor(browser).open(f"{address}/compare?n=25&methods={options.methods}")
        file = {"name": "birds.csv", "mimeType": "text/csv", "buffer": table(options.rows)}
        page.locator("input[type=file]").first.set_input_files(file)
        page.locator(".status", has_text=f"{options.rows:,} rows").wait_for()
        settle(page)
        print("| Case | Seconds | CPU seconds: server | workers | browser |")
        print("|---|---|---|---|---|")
        for name in options.cases or CASES:
            runs = []
            for turn in range(REPEATS):
                action = CASES[name](page, turn)
                before, began = cpu_seconds(), time.perf_counter()
                action()
                seconds, used = time.perf_counter() - began, cpu_seconds() - before
                runs.append((seconds, used["server"], used["workers"], used["browser"]))
                settle(page)
            wall, *cpu = map(statistics.median, zip(*runs, strict=True))
            figures = (f"{value:.2f}" for value in (wall, *cpu))
            print(f"| {name} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
