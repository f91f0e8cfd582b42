"""The viewer in a file, with no server."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import ImageColor
from playwright.sync_api import expect

from mvu_engine import Study, load_dataset
from mvu_engine.comparison import evaluate
from mvu_engine.datasets import Dataset
from mvu_engine.study.report import notebook_html, study_report
from mvu_engine.trajectory import Filming
from mvu_engine.viewer import Columns, NewRows, Panel, View, colors, embedded, panels_of, payload
from tests.app.viewing import (
    ask,
    color_by,
    drag,
    find,
    hover_lines,
    lasso,
    legend,
    lit_rows,
    pixels,
    spots,
)
from tests.study.test_report import AWKWARD, awkward_table


@pytest.fixture
def show(visit, tmp_path):
    """Open HTML, or a viewer's content, from disk and offline."""

    def show_(content, **options):
        html = content if isinstance(content, str) else embedded(content)
        (tmp_path / "a.html").write_text(f"<!doctype html><meta charset=utf-8>{html}", "utf-8")
        page = visit((tmp_path / "a.html").as_uri(), wait=False, still=True, **options)
        page.context.set_offline(True)
        return page

    return show_


def near(found, color):
    return np.abs(found[..., :3] - ImageColor.getrgb(color)).max() <= 3


@pytest.mark.parametrize("n_rows", [40, 60_000])
def test_every_row_is_drawn_and_a_lasso_takes_the_shown_ones(show, n_rows):
    Y = np.random.default_rng(0).uniform(size=(n_rows, 2))
    labels = (Y[:, 1] > 0.5).astype(int)
    Y[:, 1] += 0.2 * labels
    data = Dataset("", "", Y, labels=labels)
    page = show(payload(Columns(data), [Panel("a", Y), Panel("b", Y * [-1, 1])]))
    some = np.arange(n_rows)[:: 1 + n_rows // 300]
    drawn = pixels(page, 1, some)
    assert (drawn[:, 3] > 100).all()
    assert near(drawn[labels[some] == 0], colors.BLUE) and near(
        drawn[labels[some] == 1], colors.ORANGE
    )

    page.locator(".legend .class").nth(1).click()
    caught = [row for row in lasso(page) if not labels[row]]
    assert lit_rows(page) == caught
    opacity = pixels(page, 1, some)[:, 3]
    assert (opacity[np.isin(some, caught)] > 100).all() and not opacity[labels[some] == 1].any()
    assert (opacity[Y[some, 0] > 0.85] <= 255 / 4).all()
    expect(page.locator(".status")).to_have_text(f"{len(caught):,} of {n_rows:,} rows selected")

    before = spots(page)[7]
    page.mouse.move(*before)
    page.get_by_role("button", name="Pan").click()
    page.mouse.move(*before.round())
    page.mouse.wheel(0, -100)
    page.get_by_role("button", name="Reset").wait_for()
    np.testing.assert_allclose(spots(page)[7], before, atol=1)
    inwards = 20 * np.sign(spots(page).mean(axis=0) - before)
    drag(page, before.round(), before.round() + inwards)
    np.testing.assert_allclose(spots(page)[7], before + inwards, atol=1)


def test_a_report_opens_as_the_view_was_and_names_stay_text(show):
    frame = awkward_table().assign(price=[f"{1648057 + row}.50" for row in range(36)])
    frame.iloc[4, 1], frame.loc[7, "price"] = np.nan, ""
    study = Study(io.BytesIO(frame.to_csv(index=False).encode()), features=[*frame][1:4])
    study.add("pca")
    study.add("mds")
    study.view = {
        "color": "col:island",
        "hidden": ["=1+1"],
        "selection": [0, 1, 2],
        "hover": "col:price",
    }
    page = show(study_report(study))
    assert legend(page) == sorted(AWKWARD[2:5]) and lit_rows(page) == [1, 2]
    said = ["<b>x</b> no. 1", "island: <!--", "price: 1648058.50"]
    assert hover_lines(page, spots(page, 1)[1]) == said
    assert page.locator(".ring:visible").count() == 2 and not page.locator("b:text-is('x')").count()

    page.get_by_label("Colour of <!--").fill("#123456")
    assert near(pixels(page, 0, [1]), "#123456")
    page.get_by_role("button", name="price").click()
    page.get_by_role("button", name="price").click()
    expect(page.locator(".listing tbody td:first-child")).to_have_text(["3", "2"])

    color_by(page, "Distortion")
    find(page, "price < 1648063 and not (no. 0 or '</script> no. 0')")
    assert lit_rows(page) == [1, 2, 3, 4]  # Positions, in which the row with a gap is skipped.
    expect(page.locator(".notes")).to_have_text(
        "Not embedded, for missing values: 1 matching row. Not judged, for a missing value: 1 row."
    )
    page.get_by_role("button", name="MDS", exact=False).first.click()
    widths = [dots.bounding_box()["width"] for dots in page.locator(".dots").all()]
    assert widths[1] > 3 * widths[0]


def test_iterates_replay_and_morphs_are_called_interpolations(show):
    data, filming = load_dataset("s_curve", 80), Filming()
    results = {"PCA": evaluate(data, "pca"), "MVU": evaluate(data, "mvu", callback=filming)}
    first, second = panels_of(data, results, truth=False)
    film = filming.film()
    page = show(payload(Columns(data), [first, replace(second, film=film)], sweep=True))
    result = spots(page, 1)
    page.get_by_label("Animate").select_option("replay")
    expect(page.locator(".subtitle").nth(1)).to_have_text(f"Iteration 0 of {film.iterations[-1]}")
    assert np.abs(spots(page, 1) - result).max() > 20
    page.get_by_label("Speed").select_option("2")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator(".subtitle").nth(1)).to_contain_text(
        f"n {film.iterations[-1]} of", timeout=30_000
    )
    assert ask(page, "viewer.panels[1].points === viewer.panels[1].result")

    for kind, start in (("sweep", "PCA"), ("morph", "The data")):
        page.get_by_label("Animate").select_option(kind)
        page.locator(".scrub").fill("10")
        expect(page.locator(".large .title")).to_have_text(f"{start} → MVU")
        expect(page.locator(".large .subtitle")).to_have_text("Interpolation, 50%")
    page.get_by_label("Morph from").select_option("PCA")
    page.locator(".scrub").fill("10")
    halfway, *ends = ask(page, "viewer.shown.map((panel) => [...panel.points])")
    np.testing.assert_allclose(halfway, np.mean(ends, axis=0), atol=1e-6)


def test_groups_are_named_and_new_rows_and_faults_are_marked(show):
    Y = np.random.default_rng(0).normal(size=(90, 2)) + np.repeat([[0, 0], [12, 0]], 45, axis=0)
    groups = np.repeat(["$x^2$", "</script>"], 45).astype(object)
    data = Dataset("", "", Y, added={"group": groups})
    torn = Y + [[0, 30]] * (np.arange(90) == 0)[:, None]
    new = NewRows(pd.DataFrame({"group": ["$x^2$", None]}), None, np.array([False, True]), [])
    panel = Panel("a", torn, distortion=np.zeros(90), placed=np.array([[0, 15.0], [12, 15.0]]))
    page = show(payload(Columns(data), [panel], View(faults=True), new_rows=new))
    expect(page.locator(".names span")).to_have_text(["$x^2$", "</script>"])
    left, right = (name.bounding_box()["x"] for name in page.locator(".names span").all())
    assert left < spots(page)[:, 0].mean() and left < right
    expect(page.locator(".subtitle")).to_contain_text("% torn")
    (x0, y0), (x1, _) = spots(page)[[0, 45]]
    unit = (x1 - x0) / (torn[45, 0] - torn[0, 0])
    at = [(x0 + unit * (x - torn[0, 0]), y0 - unit * (15 - torn[0, 1])) for x in (0, 12)]
    assert hover_lines(page, at[0]) == ["New: row 1", "group: $x^2$"]
    assert hover_lines(page, at[1]) == ["New: row 2", "Far from all the old rows"]


@pytest.mark.parametrize("size", [(1280, 720), (390, 844)])
def test_thirty_long_names_cover_no_panel_and_nothing_overflows(show, size):
    Y = np.random.default_rng(0).normal(size=(90, 2))
    names = np.array([f"A long name for the class of number {row % 30}" for row in range(90)])
    panels = [Panel(f"t-SNE, perplexity {at}", Y) for at in range(9)]
    page = show(payload(Columns(Dataset("", "", Y, labels=names)), panels), size=size)
    expect(page.locator(".legend .class")).to_have_count(30)
    assert len(set(legend(page))) == 30 and ask(page, "document.body.scrollWidth <= innerWidth")
    key = page.locator(".legend").bounding_box()
    for box in (dots.bounding_box() for dots in page.locator(".dots").all()):
        assert box["x"] + box["width"] <= key["x"] or box["y"] + box["height"] <= key["y"]
        assert min(box["width"], box["height"]) > 100


def test_a_notebooks_output_runs_in_its_frame(show):
    study = Study(load_dataset("digits", 100))
    study.add("pca")
    frame = show(notebook_html(study)).frame_locator("iframe")
    frame.get_by_label("Find rows").fill("label = 3")
    expect(frame.locator(".listing tbody canvas")).to_have_count(
        int((study.data.labels.astype(str) == "3").sum())
    )
