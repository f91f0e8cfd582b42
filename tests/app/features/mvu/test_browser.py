import re

import numpy as np
import pytest
from playwright.sync_api import expect

from mvu_app.shell.lessons import LESSONS
from mvu_engine import load_dataset
from tests.app.driving import choose, control, go_to, in_view, nudge, parameters, settle
from tests.app.viewing import hover_lines, spots

WAIT = {"timeout": 90_000}
DRAWN = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"

# A drag that is released in motion, during one slow frame.
FLICK = """(chart) => {
  const canvas = chart.querySelector(".gl-container canvas");
  const { x, y } = canvas.getBoundingClientRect();
  for (const [type, dx, buttons, pause] of [
    ["mousemove", 0, 0, 0], ["mousedown", 0, 1, 20], ["mousemove", 10, 1, 20],
    ["mousemove", 20, 1, 20], ["mouseup", 20, 0, 100],
  ]) {
    const where = { clientX: x + 100 + dx, clientY: y + 200 };
    canvas.dispatchEvent(new MouseEvent(type, { bubbles: true, buttons, ...where }));
    for (const end = performance.now() + pause; performance.now() < end; );
  }
}"""

PAUSE_WHILE_UNPROVEN = """() => {
  const { player } = [...document.querySelectorAll(".st-key-player *")]
    .map((element) => element.shadowRoot?.querySelector(".player")).find(Boolean) ?? {};
  const status = document.querySelector(".st-key-status")?.textContent;
  if (!player?.content?.steps.length || !status?.includes("Not yet proven")) return false;
  mvu.scene.camera.azimuth += 0.4;
  player.transport.seek(3);
  player.paint();
  return (window.before = structuredClone({ ...mvu.scene, spots: player.scene.spots }));
}"""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def pixels(page):
    page.evaluate(DRAWN)
    return page.locator(".scene").evaluate("canvas => canvas.toDataURL()")


def scrub(page, index):
    page.locator(".scrub").fill(str(index))
    expect(page.locator(".count")).to_contain_text(f"Iteration {index} of", **WAIT)
    return pixels(page)


def unfold_display(page):
    page.get_by_test_id("stSidebar").get_by_text("Display", exact=True).click()
    settle(page)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def camera(page):
    return page.evaluate("mvu.scene.camera")


def drag(page, target):
    target.hover()  # which waits until nothing covers the target and it has stopped moving
    box = target.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y + 30, steps=3)
    page.mouse.up()


def play_to_the_end(page):
    page.locator(".speed").select_option("2")
    expect(page.locator(".count")).to_have_text(re.compile(r"Iteration (\d+) of \1$"), **WAIT)
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible(**WAIT)


def test_a_first_visit_to_a_cold_server(visit, cold_server):
    page = visit("/", server=cold_server)
    expect(control(page, "status")).to_contain_text("Proven optimal")
    assert in_view(page.locator(".player"))
    play_to_the_end(page)
    page.emulate_media(reduced_motion="reduce")
    # The ways in go with the first change, and leave the picture more room.
    unfold_display(page)
    for color in ("Nothing", "Position along the manifold"):
        choose(page, "color", color)
    expect(control(page, "welcome")).to_have_count(0)
    flat, variance = pixels(page), page.locator(".variance-value").inner_text()
    rolled = scrub(page, 0)
    assert rolled != flat and page.locator(".variance-value").inner_text() != variance
    press(page, "Step forward")
    expect(page.locator(".count")).to_contain_text("Iteration 1 of", **WAIT)
    press(page, "Step back")
    assert pixels(page) == rolled

    page.locator(".speed").select_option("0.25")
    press(page, "Play")
    home = camera(page)
    drag(page, page.locator(".scene"))
    turned = camera(page)
    expect(page.locator(".count")).not_to_contain_text("Iteration 0 of", **WAIT)
    assert turned["azimuth"] == pytest.approx(home["azimuth"] + 0.6)
    seen = scrub(page, 0)
    assert seen != rolled
    page.locator(".speed").select_option("1")
    press(page, "Play")
    expect(page.locator(".count")).not_to_contain_text("Iteration 0 of", **WAIT)
    press(page, "Pause")
    assert pixels(page) != seen and page.evaluate("mvu.scene.at % 1") == 0
    assert scrub(page, 0) == seen

    status = control(page, "status").inner_text()
    choose(page, "color", "Column y")
    assert pixels(page) != seen and camera(page) == turned
    assert control(page, "status").inner_text() == status
    choose(page, "color", "Position along the manifold")
    assert pixels(page) == seen

    nudge(page, "k", -1)
    expect(control(page, "status")).not_to_have_text(status, use_inner_text=True, **WAIT)
    settle(page)
    assert parameters(page) == {"k": "5"} and camera(page) == turned

    page.goto(f"{cold_server}/?n=1000&k=7&solver=interior_point")
    expect(page.get_by_text(re.compile(r"Unfolding.*iteration [1-9]"))).to_be_visible(**WAIT)
    press(page, "Cancel")
    settle(page)
    expect(control(page, "status")).to_contain_text("Cancelled: the result so far")
    expect(page.locator(".count")).to_contain_text("Iteration")
    expect(page.get_by_role("button", name="Run again")).to_be_visible()


def spot(page, row):
    """Where the player draws a row, in the window."""
    page.evaluate(DRAWN)
    box = page.locator(".scene").bounding_box()
    x, y, _ = page.locator(".player").evaluate(f"root => root.player.scene.spots[{row}]")
    return np.array([box["x"] + x, box["y"] + y])


def test_the_proof_arrives_without_disturbing_the_player(visit):
    page = visit("/?data=swiss_roll&n=2000&sampling=random&noise=0.1&k=7", wait=False, still=True)
    # Acting from within the page, since the proof may take less time than a test's round trips.
    page.wait_for_function(PAUSE_WHILE_UNPROVEN, polling="raf")
    before = page.evaluate("window.before")
    expect(control(page, "status")).to_contain_text("Proven optimal", **WAIT)
    settle(page)
    expect(control(page, "proof_notice")).to_have_count(0)
    expect(page.locator(".count")).to_contain_text("Iteration 3 of")
    assert page.evaluate("mvu.scene.last") > before["last"] and camera(page) == before["camera"]
    spots = page.locator(".player").evaluate("root => root.player.scene.spots")
    np.testing.assert_allclose(spots, before["spots"], atol=6)

    page.emulate_media(reduced_motion="no-preference")
    status = control(page, "status").inner_text()
    nudge(page, "k", -1)
    expect(control(page, "status")).not_to_have_text(status, use_inner_text=True, **WAIT)
    page.wait_for_function("mvu.scene.at > 3")
    assert page.evaluate("!mvu.scene.playing && mvu.scene.at === mvu.scene.last")


def test_edits_by_pointing_and_the_image_under_the_pointer(visit):
    page = visit("/?data=duck&n=30&k=2", still=True)
    page.mouse.move(*spot(page, 7))
    expect(page.locator(".tip canvas")).to_be_visible()

    def cut(first, second):
        page.mouse.dblclick(*(spot(page, first) + spot(page, second)) / 2)

    press(page, "Cut")
    cut(4, 5)
    expect(page.locator(".legend")).to_have_text("Cut by hand (1)", **WAIT)
    settle(page)
    assert parameters(page)["edits"] == "cut-5-6"
    expect(page.locator(".spectrum text").first).to_have_text("100%")
    cut(20, 21)
    expect(page.get_by_text("would disconnect the graph")).to_be_visible(**WAIT)
    settle(page)
    press(page, "Tie")
    for row in (5, 4):
        page.mouse.click(*spot(page, row))
    expect(page.locator(".legend")).to_have_text("", **WAIT)
    settle(page)
    assert parameters(page)["edits"] == "cut-5-6,tie-5-6"
    control(page, "undo_edit").get_by_role("button").click()
    expect(page.locator(".legend")).to_have_text("Cut by hand (1)", **WAIT)

    open_tab(page, "Embedding")
    assert hover_lines(page, spots(page, 1)[12])[0] == load_dataset("duck", 30).names[12]
    expect(page.locator(".tip canvas")).to_be_visible()


def test_the_address_follows_controls_pages_back_and_lessons(visit):
    page = visit("/mvu?data=helix&n=40&tab=spectrum", still=True)
    assert page.title() == "MVU · MVU Explorer"
    expect(page.get_by_text("Suggested dimension: 1")).to_be_visible()
    nudge(page, "k", 1)
    settle(page)
    open_tab(page, "Embedding")
    view = {"data": "helix", "n": "40", "tab": "embedding", "k": "4"}
    assert parameters(page) == view and in_view(control(page, "mvu_embedding"))
    status = control(page, "status").inner_text()
    go_to(page, "Out-of-sample")
    assert parameters(page) == {"data": "helix", "n": "40"}
    go_to(page, "MVU")
    assert parameters(page) == view
    page.reload()
    settle(page)
    assert control(page, "status").inner_text() == status
    open_tab(page, "Unfolding")
    page.go_back()
    expect(control(page, "mvu_embedding")).to_be_visible(**WAIT)
    expect(page.get_by_role("tab", name="Embedding")).to_have_attribute("aria-selected", "true")

    page.get_by_role("button", name="Lessons").click()
    press(page, LESSONS["trefoil"].title)
    expect(control(page, "lesson_card")).to_contain_text(LESSONS["trefoil"].question, **WAIT)
    page.get_by_role("button", name="A plain circle").click()
    settle(page)
    assert parameters(page) == {"data": "trefoil", "lesson": "trefoil"}
    assert in_view(page.locator(".player"))
    expect(page.get_by_role("button", name=LESSONS["pca"].title)).to_be_hidden(**WAIT)


def test_a_plotly_scene_holds_its_camera_and_shows_the_image_under_the_pointer(visit):
    page = visit("/?data=duck&n=30&k=2&tab=embedding&dims=3")
    unfold_display(page)
    chart = control(page, "mvu_embedding").locator(".js-plotly-plot")
    eye = "chart => Object.values(chart._fullLayout.scene._scene.getCamera().eye)"
    home = chart.evaluate(eye)
    chart.evaluate(FLICK)
    settle(page)
    turned = chart.evaluate(eye)
    assert turned != pytest.approx(home, abs=0.05)
    choose(page, "color", "Nothing")
    assert chart.evaluate(eye) == pytest.approx(turned, abs=0.02)
    control(page, "mvu_embedding").locator(".point").nth(12).hover(force=True)
    expect(page.locator(".hover-image canvas")).to_have_attribute("data-row", "12")


def test_an_uploads_graph_holds_its_camera_and_its_animation_plays_offline(visit, tmp_path):
    labels = ["</script><b>x</b>", "![a](b) $title"]
    rows = [f"{i % 6 + i / 50},{i // 6 + i % 3 / 9},{i % 4 / 7},{labels[i % 2]}" for i in range(30)]
    (tmp_path / "<i>.csv").write_text("\n".join(["a,b,c,class", *rows]))
    page = visit("/?data=helix&n=10", still=True)
    page.locator("input[type=file]").set_input_files(tmp_path / "<i>.csv")
    expect(control(page, "status")).to_contain_text("30 points", **WAIT)
    settle(page)
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the animation").first.click()
    download.value.save_as(tmp_path / "saved.html")

    page.locator(".speed").select_option("0.5")
    open_tab(page, "Spectrum")
    open_tab(page, "Unfolding")
    expect(page.locator(".speed")).to_have_value("0.5")

    unfold_display(page)
    open_tab(page, "Neighbour graph")
    home = camera(page)
    drag(page, page.locator(".scene"))
    turned = camera(page)
    page.get_by_text("Colour the graph by tension").click()
    expect(page.locator(".legend")).to_contain_text("Tension", **WAIT)
    assert camera(page) == turned != home
    press(page, "Cut")
    edge = page.locator(".player").evaluate("root => root.player.scene.edges[0]")
    page.mouse.click(*np.mean([spot(page, end) for end in edge], axis=0))
    expect(page.locator(".legend")).to_contain_text("Cut by hand (1)", **WAIT)
    page.close()

    saved = visit((tmp_path / "saved.html").as_uri(), wait=False, still=True)
    saved.context.set_offline(True)
    saved.reload()
    expect(saved.locator("h1")).to_have_text("Unfolding: <i>.csv")
    assert sorted(saved.locator(".legend span").all_inner_texts()) == sorted(labels)
    first = scrub(saved, 0)
    press(saved, "Play")
    play_to_the_end(saved)
    assert pixels(saved) != first
