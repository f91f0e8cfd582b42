import re

import pytest
from playwright.sync_api import expect

from mvu_app.lessons import LESSONS
from tests.browser.driving import choose, control, go_to, in_view, nudge, parameters, settle

SMALL = "/?data=s_curve&n=80"
WAIT = {"timeout": 180_000}
DRAWN = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def pixels(page):
    page.evaluate(DRAWN)
    return page.locator(".scene").evaluate("canvas => canvas.toDataURL()")


def scrub(page, index):
    page.locator(".scrub").fill(str(index))
    expect(page.locator(".count")).to_contain_text(f"Iteration {index} of", **WAIT)
    return pixels(page)


def camera(page):
    return page.evaluate("playerMemory.camera")


def drag(page, target):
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
    press(page, "Pause")
    assert turned["azimuth"] == pytest.approx(home["azimuth"] + 0.6)
    seen = scrub(page, 0)
    assert seen != rolled
    press(page, "Play")
    play_to_the_end(page)
    assert scrub(page, 0) == seen

    status = control(page, "status").inner_text()
    page.get_by_text("Display", exact=True).click()
    choose(page, "color", "Column y")
    assert pixels(page) != seen and camera(page) == turned
    assert control(page, "status").inner_text() == status
    choose(page, "color", "Position along the manifold")
    assert pixels(page) == seen

    nudge(page, "k", -1)
    expect(control(page, "status")).not_to_have_text(status, use_inner_text=True, **WAIT)
    settle(page)
    assert parameters(page) == {"k": "5"} and camera(page) == turned

    page.goto(f"{cold_server}/?n=1000&isometry=at_most")
    expect(page.get_by_text(re.compile(r"Unfolding.*iteration [1-9]"))).to_be_visible(**WAIT)
    press(page, "Cancel")
    settle(page)
    expect(control(page, "status")).to_contain_text("Cancelled: the result so far")
    expect(page.locator(".count")).to_contain_text("Iteration")
    expect(page.get_by_role("button", name="Run again")).to_be_visible()


def test_the_address_restores_a_view_and_follows_back(visit):
    page = visit("/mvu?data=helix&n=40&tab=spectrum")
    assert page.title() == "MVU · MVU Explorer"
    nudge(page, "k", 1)
    settle(page)
    page.get_by_role("tab", name="Embedding").click()
    settle(page)
    view = {"data": "helix", "n": "40", "tab": "embedding", "k": "4"}
    assert parameters(page) == view
    status = control(page, "status").inner_text()
    go_to(page, "SDP background")
    assert parameters(page) == {"data": "helix", "n": "40"}
    go_to(page, "MVU")
    assert parameters(page) == view
    page.reload()
    settle(page)
    assert control(page, "status").inner_text() == status
    assert in_view(control(page, "mvu_embedding"))
    page.get_by_role("tab", name="Spectrum").click()
    settle(page)
    expect(page.get_by_text("Suggested dimension: 1")).to_be_visible()
    page.go_back()
    expect(control(page, "mvu_embedding")).to_be_visible(**WAIT)
    expect(page.get_by_role("tab", name="Embedding")).to_have_attribute("aria-selected", "true")


def test_the_graphs_camera_holds_when_its_colours_change(visit):
    page = visit(f"{SMALL}&tab=graph")
    chart = control(page, "mvu_graph").locator(".js-plotly-plot")
    eye = "chart => Object.values(chart._fullLayout.scene._scene.getCamera().eye)"
    home = chart.evaluate(eye)
    drag(page, chart)
    page.get_by_text("Display", exact=True).click()
    settle(page)
    turned = chart.evaluate(eye)
    assert turned != pytest.approx(home, abs=0.1)
    page.get_by_text("Colour the graph by tension").click()
    settle(page)
    expect(chart).to_contain_text("Tension")
    assert chart.evaluate(eye) == pytest.approx(turned, abs=0.02)


def test_the_saved_animation_plays_offline_and_keeps_text_as_text(visit, tmp_path):
    labels = ["</script><b>x</b>", "![a](b) $title"]
    rows = [f"{i % 6 + i / 50},{i // 6 + i % 3 / 9},{labels[i % 2]}" for i in range(30)]
    (tmp_path / "<i>.csv").write_text("\n".join(["a,b,class", *rows]))
    page = visit(SMALL)
    page.locator("input[type=file]").set_input_files(tmp_path / "<i>.csv")
    expect(control(page, "status")).to_contain_text("30 points", **WAIT)
    settle(page)
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the animation").first.click()
    download.value.save_as(tmp_path / "saved.html")

    saved = visit((tmp_path / "saved.html").as_uri(), wait=False)
    saved.context.set_offline(True)
    saved.reload()
    expect(saved.locator("h1")).to_have_text("Unfolding: <i>.csv")
    assert sorted(saved.locator(".legend span").all_inner_texts()) == sorted(labels)
    first = scrub(saved, 0)
    press(saved, "Play")
    play_to_the_end(saved)
    assert pixels(saved) != first


def test_lessons_open_by_link_and_by_click(visit):
    page = visit("/kernels?lesson=lock")
    expect(control(page, "lesson_card")).to_contain_text(LESSONS["lock"].question)
    assert in_view(page.locator(".player"))
    press(page, "Next")
    expect(control(page, "lesson_card")).to_contain_text("2 of 2", **WAIT)
    page.get_by_role("button", name="Lessons").click()
    press(page, LESSONS["trefoil"].title)
    expect(control(page, "lesson_card")).to_contain_text(LESSONS["trefoil"].question, **WAIT)
    settle(page)
    assert parameters(page) == {"data": "trefoil", "lesson": "trefoil"}
    expect(page.get_by_role("button", name=LESSONS["pca"].title)).to_be_hidden()
