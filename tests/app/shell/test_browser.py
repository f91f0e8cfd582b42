"""Teaching with a real browser: the keys, the presenter view, the pad, and making a course."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from mvu_app.shell.course.file import read_course
from mvu_app.shell.menu import PAGES
from tests.app.driving import (
    COLLIDING_TITLES,
    PATIENCE,
    PICTURE_SHARE,
    control,
    in_view,
    parameters,
    settle,
)
from tests.app.shell.test_course_file import FIXTURE
from tests.app.viewing import ask

WAIT = {"timeout": PATIENCE * 1000}
PRESENTED = [
    "/?data=s_curve&n=60&tab=spectrum",
    "/?data=s_curve&n=60&tab=unfolding",
    "/compare?data=s_curve&n=60&methods=pca,isomap",
    "/compare?data=s_curve&n=60&methods=pca&tab=scores",
    "/sdp?tab=descent",
    "/variants?tab=actions",
    "/variants?data=s_curve&n=60&tab=conformal",
    "/variants?data=s_curve&n=60&tab=elastic",
    "/out-of-sample?data=s_curve&n=60&tab=held",
]
FOLLOW = """(link) => {
  history.pushState(null, "", link);
  dispatchEvent(new PopStateEvent("popstate"));
}"""


def stroke(page, surface, spots):
    """Drag through places that are given as shares of the surface's width and height."""
    box = page.locator(f"svg.{surface}").bounding_box()
    first, *rest = np.array(spots) * [box["width"], box["height"]] + [box["x"], box["y"]]
    page.mouse.move(*first)
    page.mouse.down()
    for spot in rest:
        page.mouse.move(*spot)
    page.mouse.up()


def add_view(page):
    """With the keyboard alone."""
    page.get_by_role("button", name="Lessons").press("Enter")
    expect(page.get_by_role("button", name="Add this view to a lesson")).to_be_focused(**WAIT)
    page.keyboard.press("Enter")


def test_a_lesson_is_presented_with_the_keys_alone(visit):
    page = visit("/?lesson=scree&present=1", still=True)
    expect(page.get_by_test_id("stPlotlyChart")).to_have_count(0)
    page.keyboard.press("1")
    expect(control(page, "lesson_card")).to_contain_text("Right: One.", **WAIT)
    settle(page)
    for key, count in (("PageDown", 2), ("ArrowRight", 3), ("PageUp", 2)):
        page.keyboard.press(key)
        expect(control(page, "lesson_card")).to_contain_text(f"({count} of 3)", **WAIT)
        settle(page)
    page.keyboard.press("Escape")
    expect(page.get_by_test_id("stSidebar")).to_be_visible(**WAIT)
    page.set_viewport_size({"width": 390, "height": 844})
    settle(page)
    assert control(page, "lesson_words").bounding_box()["width"] > 300


def test_every_kind_of_page_gives_its_picture_most_of_the_screen(visit):
    page = visit("/?lesson=scree&part=2&present=1", still=True)
    for view in PRESENTED:
        page.evaluate(FOLLOW, f"{view}&lesson=scree&part=2&present=1")
        expect(page).to_have_title(re.compile(PAGES[view[1:].partition("?")[0] or "mvu"]), **WAIT)
        settle(page)
        assert page.evaluate(PICTURE_SHARE) >= 0.6, view


def test_a_presenter_sees_the_pages_warning_and_no_stale_iteration(visit):
    page = visit("/?lesson=short-circuit&part=3&present=1", still=True)
    assert in_view(page.get_by_test_id("stAlert").filter(has_text="Repaired"))
    page = visit("/compare?data=noise&n=50&methods=tsne&animate=replay", still=True)
    expect(page.locator(".subtitle")).to_contain_text("Iteration")
    page.get_by_label("Close the player").click()
    expect(page.locator(".subtitle")).to_contain_text("trustworthiness")


def test_a_link_opens_an_animation_and_an_iterate(visit):
    page = visit("/compare?data=sphere&n=100&methods=pca,mds&animate=morph:0:1", still=True)
    assert ask(page, "viewer.motion.stage.content.title") == "PCA"
    page.get_by_label("Morph to").select_option("MDS")
    page.wait_for_function("location.search.includes('animate=morph%3A0%3A2')")
    settle(page)
    page.get_by_label("Close the player").click()
    page.wait_for_function("!location.search.includes('animate')")
    page.emulate_media(reduced_motion="no-preference")
    page.go_back()
    page.wait_for_function("location.search.includes('animate')")
    expect(page.locator(".large .title")).to_have_text("The data → MDS", **WAIT)

    page = visit("/?data=trefoil&isometry=equal&iterate=3", size=(390, 844))
    expect(page.locator(".count")).to_contain_text("Iteration 3 of")
    assert page.locator(".spectrum rect").nth(3).bounding_box()["height"] > 6


@pytest.mark.parametrize("view", ["/variants?printed=0", "/kernels?data=s_curve&n=60&tab=paths"])
def test_a_figures_titles_do_not_collide_on_a_phone(visit, view):
    page = visit(view, size=(390, 844))
    assert not page.evaluate(COLLIDING_TITLES)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.get_by_role("button", name="Download").first.click(trial=True)  # Nothing covers it.


def test_a_finger_draws_a_curve_without_scrolling_the_page(visit):
    page = visit("/?data=drawn", still=True)
    fingers = page.context.new_cdp_session(page)
    fingers.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    box = page.locator("svg.curve").bounding_box()
    for at, share in enumerate(np.linspace(0.9, 0.1, 12)):
        x, y = box["x"] + box["width"] * (0.3 + 0.4 * share**2), box["y"] + box["height"] * share
        kind = "touchMove" if at else "touchStart"
        fingers.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("location.search.includes('drawing=')")
    settle(page)
    assert page.locator("svg.curve").bounding_box() == box
    assert page.locator(".line").bounding_box()["height"] > 0.75 * box["height"]
    expect(control(page, "status")).to_contain_text("Proven optimal")


def test_a_drawing_makes_a_sheet_that_travels_in_the_link(visit):
    page = visit("/", still=True)
    page.get_by_role("button", name="Draw your own shape").click()
    settle(page)
    stroke(page, "curve", [(0.5, 0.5), (0.55, 0.5)])
    expect(page.get_by_text("too short to make a sheet")).to_be_visible(**WAIT)
    assert "drawing" not in parameters(page)
    angles = np.linspace(0.04, 2 * np.pi - 0.04, 30)
    stroke(page, "curve", 0.5 + np.column_stack([0.3 * np.cos(angles), 0.4 * np.sin(angles)]))
    expect(control(page, "messages")).to_contain_text("hort circuits", **WAIT)
    settle(page)
    stroke(page, "sheet", [(0.4, 0.5), (0.6, 0.5)])
    page.wait_for_function("/drawing=[^&]+\\./.test(location.search)")
    other = visit(page.url, still=True)
    assert other.locator(".holes circle").count() == page.locator(".holes circle").count() > 4


def test_views_of_an_upload_become_a_course(visit, tmp_path):
    page = visit("/", still=True)
    with page.expect_file_chooser() as asked:
        page.get_by_role("button", name="Bring a table").click()
    asked.value.set_files(FIXTURE.with_name("shells.csv"))
    expect(page.get_by_text("40 rows")).to_be_visible(**WAIT)
    settle(page)
    add_view(page)
    dialog = page.get_by_role("dialog").filter(has_text="Your own course")
    dialog.get_by_role("textbox", name="What to notice").fill("Tow kinds.")
    dialog.get_by_role("textbox", name="A question to ask").fill("How many?")
    dialog.get_by_role("textbox", name="Its choices").fill("One\n* Two")
    dialog.get_by_role("combobox").fill("k")
    page.get_by_role("option", name="k", exact=True).click()
    dialog.get_by_role("textbox", name="Its values").fill("4, 50")
    for _ in ("the field", "the dialog"):
        page.keyboard.press("Escape")
        settle(page)
    add_view(page)
    dialog.get_by_role("button", name="Add this view").click()
    expect(dialog).to_contain_text("k goes from 1 to 30", **WAIT)
    dialog.get_by_role("textbox", name="Its values").fill("4, 8")
    dialog.get_by_role("button", name="Add this view").click()
    expect(dialog).to_contain_text("1 step", **WAIT)

    page.reload()
    settle(page)
    add_view(page)
    dialog.get_by_role("button", name="Edit").click()
    dialog.get_by_role("textbox", name="What to notice in step 1").fill('Two "kinds".')
    dialog.get_by_role("button", name="Keep the changes").click()
    expect(dialog.get_by_role("textbox", name="What to notice in this")).to_have_value("", **WAIT)
    for name in ("course.toml", "shells.csv"):
        with page.expect_download() as saving:
            dialog.get_by_role("button", name=f"Save {name}").click()
        saving.value.save_as(tmp_path / saving.value.suggested_filename)
    course = read_course(tmp_path / "course.toml")
    ((_, _, step),) = course.steps()
    assert (step.view, step.notice) == ("data=file:shells.csv&k=6", 'Two "kinds".')
    assert (step.answer, step.stops) == ("Two", [4, 6, 8])
    assert course.files["shells.csv"].read_bytes() == FIXTURE.with_name("shells.csv").read_bytes()

    dialog.get_by_role("button", name="Try it").first.click()
    control(page, "lesson_choice_2").get_by_role("button").click()
    expect(control(page, "status")).to_contain_text("40 points", **WAIT)
    page.reload()
    expect(control(page, "lesson_card")).to_contain_text("Right: Two.", **WAIT)
    expect(control(page, "status")).to_contain_text("40 points", **WAIT)
