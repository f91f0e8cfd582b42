"""Using the viewer, on a page of the app or in a file."""

import numpy as np

PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_SPOTS = """({ viewer }, index) => {
  const panel = viewer.shown[index], { x, y } = panel.canvas.getBoundingClientRect();
  const spot = panel.spots();
  return Array.from({ length: viewer.table.count }, (_, row) => spot(row))
    .flatMap(([right, down]) => [x + right, y + down]).join();
}"""
_PIXELS = """(canvas, spots) => {
  const { x, y } = canvas.getBoundingClientRect(), pen = canvas.getContext("2d");
  return spots.map(([u, v]) => [...pen.getImageData(u - x, v - y, 1, 1).data]);
}"""


def ask(page, expression):
    """A JavaScript expression of `viewer`, once the page is painted."""
    page.evaluate(PAINTED)
    return page.locator(".viewer").evaluate(f"({{ viewer }}) => ({expression})")


def spots(page, panel=0):
    """(n, 2) where a panel draws each row, in the window."""
    page.evaluate(PAINTED)
    listed = page.locator(".viewer").evaluate(_SPOTS, panel)
    return np.array(listed.split(","), dtype=float).reshape(-1, 2)


def pixels(page, panel, rows):
    """(r, 4) the red, green, blue and opacity that a panel shows at these rows."""
    places = spots(page, panel)[rows].tolist()
    return np.array(page.locator(".dots").nth(panel).evaluate(_PIXELS, places))


def lit_rows(page):
    return ask(page, "viewer.look.rows")


def drag(page, *corners):
    page.mouse.move(*corners[0])
    page.mouse.down()
    for corner in corners[1:]:
        page.mouse.move(*corner, steps=2)
    page.mouse.up()


def lasso(page, panel=0):
    """Drag round the left part of a panel, and return the rows that lay there."""
    xs = spots(page, panel)[:, 0]
    # A whole pixel in the widest gap near the middle.
    middle = np.sort(xs)[len(xs) // 4 : 3 * len(xs) // 4 + 1]
    at = np.diff(middle).argmax()
    cut = round(middle[at : at + 2].mean())
    box = page.locator(".dots").nth(panel).bounding_box()
    left, top, bottom = box["x"] + 1, box["y"] + 1, box["y"] + box["height"] - 1
    drag(page, (cut, top + 20), (cut, top), (left, top), (left, bottom), (cut, bottom))
    return np.flatnonzero(xs < cut).tolist()


def hover_lines(page, spot):
    """What the viewer says with the pointer at a place."""
    page.mouse.move(*spot, steps=2)
    page.locator(".tip").wait_for()
    return page.locator(".tip div").all_text_contents()


def legend(page):
    return page.locator(".legend .class").all_text_contents()


def color_by(page, label):
    page.get_by_label("Colour by").select_option(label=label)


def find(page, query):
    page.get_by_label("Find rows").fill(query)
    page.get_by_label("Find rows").press("Enter")
