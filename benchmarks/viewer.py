"""How soon the viewer answers, with every row drawn, in Chromium without a GPU.

    python -m benchmarks.viewer [--rows 100000] [--panels 3]

The window is 1440 × 900. A time runs from the browser's event until the frame after it has been
painted, and is the median of seven. The rows lie in twelve clusters.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mvu_engine.datasets import Dataset
from mvu_engine.viewer import Columns, Panel, embedded, payload
from tests.app.driving import Visitor, chromium
from tests.app.viewing import PAINTED, ask

REPEATS = 7
_TIME_THE_NEXT = """(type) => {
  const frame = () => new Promise(requestAnimationFrame);
  window.took = new Promise((done) => addEventListener(type, async ({ timeStamp }) => {
    await frame();
    await new Promise((later) => setTimeout(later));
    await frame();
    done(performance.now() - timeStamp);
  }, { once: true, capture: true }));
}"""
# One move of the pointer for each frame, as a browser delivers them.
_PAN = """async (canvas) => {
  const { x, y, width, height } = canvas.getBoundingClientRect(), began = performance.now();
  for (let frame = 0; frame < 60; frame++) {
    const clientX = x + width / 2 + 40 * Math.sin(frame / 5), clientY = y + (height + frame) / 2;
    canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY, pointerId: 1 }));
    await new Promise(requestAnimationFrame);
  }
  return 60000 / (performance.now() - began);
}"""


def page_of(n_rows: int, n_panels: int) -> str:
    rng = np.random.default_rng(0)
    labels = rng.integers(12, size=n_rows)
    X = rng.normal(size=(n_rows, n_panels + 1)) + 4 * rng.normal(size=(12, n_panels + 1))[labels]
    panels = [Panel(f"Panel {at + 1}", X[:, at : at + 2]) for at in range(n_panels)]
    content = payload(Columns(Dataset("", "", X, labels=labels)), panels)
    head = "<!doctype html><meta charset=utf-8><body style='--stage-height: 860px'>"
    return head + embedded(content)


def timed(page: Any, event: str, act: Callable[[int], object]) -> str:
    times = []
    for turn in range(REPEATS):
        page.evaluate(_TIME_THE_NEXT, event)
        act(turn)
        times.append(page.evaluate("window.took") / 1000)
        page.evaluate(PAINTED)
    return f"{statistics.median(times):.3f} s (at worst {max(times):.3f})"


def measure(page: Any) -> None:
    box = page.locator(".dots").first.bounding_box()
    middle = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])

    def lasso(turn: int) -> None:
        angles = np.linspace(0, 2 * np.pi, 40)
        radius = (0.25 + 0.02 * turn) * min(box["width"], box["height"])
        first, *rest = middle + radius * np.column_stack([np.cos(angles), np.sin(angles)])
        page.mouse.move(*first)
        page.mouse.down()
        for corner in rest:
            page.mouse.move(*corner)
        page.mouse.up()

    print("Lasso, until every panel is lit:", timed(page, "pointerup", lasso))
    print(" ", page.locator(".status").text_content())
    page.get_by_role("button", name="Clear").click()
    print("Hover:", timed(page, "pointermove", lambda turn: page.mouse.move(*middle + 9 * turn)))
    colors = page.get_by_label("Colour by")
    keys = "col:x1", "col:label"
    print("Colour:", timed(page, "input", lambda turn: colors.select_option(keys[turn % 2])))
    page.get_by_role("button", name="Pan", exact=True).click()
    for zoom in (1, 4):
        ask(page, f"viewer.panels[0].zoom({zoom}, [{box['width'] / 2}, {box['height'] / 2}])")
        page.mouse.move(*middle)
        page.mouse.down()
        rate = page.locator(".dots").first.evaluate(_PAN)
        assert ask(page, "viewer.panels[0].camera.y") > 0
        page.mouse.up()
        print(f"Panning at a zoom of {zoom}: {rate:.0f} frames a second")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--panels", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path, visitor = Path(folder, "viewer.html"), Visitor(browser)
        path.write_text(page_of(options.rows, options.panels), "utf-8")
        began = time.perf_counter()
        page = visitor.open(path.as_uri(), wait=False, size=(1440, 900))
        page.evaluate(PAINTED)
        print(f"Opening {path.stat().st_size / 1e6:.0f} MB: {time.perf_counter() - began:.1f} s")
        measure(page)
        visitor.leave()


if __name__ == "__main__":
    main()
