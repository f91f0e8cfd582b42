"""Work lasts: through Back, a reload, a correction, and a saved study. It leaks nowhere."""

import io
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from mvu_engine import Study, load_dataset
from tests.app.driving import PATIENCE, choose, control, go_to, nudge, parameters, serve, settle

IRIS = load_dataset("iris")
FRAME = pd.DataFrame(IRIS.X, columns=[*"abcd"]).assign(kind=IRIS.labels, id=range(100, 250))[::4]
CONNECTION = "data-test-connection-state"
VIEW = {"k": "7", "color": "col:b", "find": "setosa"}


@pytest.fixture(autouse=True)
def patient():
    expect.set_options(timeout=PATIENCE * 1000)


def drop(page, name, content):
    content = content if isinstance(content, bytes) else content.to_csv(index=False).encode()
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    control(page, "upload").locator("input[type=file]").first.set_input_files(file)


def upload(page, name="first.csv", content=FRAME):
    drop(page, name, content)
    expect(control(page, "upload")).to_contain_text(f"{name}: ")
    expect(control(page, "upload")).to_contain_text("rows, ")
    settle(page)


def view(page):
    return {name: text for name, text in parameters(page).items() if name in VIEW}


def saved(page):
    with page.expect_download() as started:
        control(page, "download_study").get_by_role("button").first.click()
    return started.value.path().read_bytes()


def chosen(page):
    return control(page, "data").get_by_role("combobox").input_value()


def test_the_view_outlasts_back_a_correction_and_a_reload_but_not_its_file(visit):
    page = visit("/compare?methods=pca,isomap&data=helix&n=25")
    upload(page)
    link = f"{page.url}&k=7&color=col:b&find=setosa"
    page.goto(link)  # A new session, as after a reload.
    settle(page)
    assert chosen(page) == "Your file: first.csv" and view(page) == VIEW

    entries = page.evaluate("history.length")
    go_to(page, "Unified kernels")
    assert page.evaluate("history.length") == entries + 1
    page.go_back()
    expect(control(page, "methods")).to_be_visible()
    settle(page)
    assert view(page) == VIEW

    control(page, "upload_preview").get_by_role("button").click()
    page.get_by_role("dialog").get_by_role("button", name='Embed "id"').click()
    expect(page.get_by_role("dialog")).to_contain_text("Embedded at your request")
    page.get_by_role("button", name="Done").click()
    expect(control(page, "upload")).to_contain_text("5 features")
    settle(page)
    page.reload()
    settle(page)
    expect(control(page, "upload")).to_contain_text("5 features")
    assert view(page) == VIEW

    # Two files in quick succession end on the second, with nothing of the first's view.
    drop(page, "between.csv", FRAME[:20])
    upload(page, "second.csv", FRAME[:30])
    assert chosen(page) == "Your file: second.csv" and view(page) == {}
    assert parameters(page)["methods"] == "pca,isomap"

    # A file that cannot be used shows no example in its place, and costs no work.
    drop(page, "empty.csv", b"a,b\n")
    page.get_by_role("button", name="Back to second.csv").click()
    expect(control(page, "upload")).to_contain_text("second.csv: 30 rows")

    # Another browser has another cookie.
    address = page.url
    page.context.clear_cookies()
    stranger = visit(address)
    expect(control(stranger, "lost")).to_contain_text("Your table is not here")
    assert "second.csv" not in stranger.locator("body").inner_text()


def test_a_saved_study_comes_back_after_a_restart_and_by_mvu_open(visit, tmp_path):
    with serve() as address:
        page = visit("/compare?methods=mvu,tsne&data=helix&n=25", server=address)
        upload(page)
        choose(page, "panel", "t-SNE")
        page.get_by_role("button", name="Add another").click()
        expect(control(page, "methods")).to_contain_text("t-SNE, perplexity 5")
        settle(page)
        nudge(page, "set_perplexity", 1)
        expect(control(page, "methods")).to_contain_text("t-SNE, perplexity 10")
        settle(page)
        assert parameters(page)["methods"] == "mvu,tsne,tsne:perplexity=10"
        first, link = Study.open(saved(page)), parameters(page)
    assert [it.settings.get("perplexity") for it in first.results] == [None, 30, 10]

    # Moved a little, so that a picture which was fitted again could not pass for the saved one.
    for result in first.results:
        result.embedding[0] += 1
    first.save(path := tmp_path / "work.mvu")

    with serve("open", str(path), port=urlsplit(address).port):
        # A page that was left open hears of the restart with its next action.
        expect(page.get_by_test_id("stApp")).to_have_attribute(CONNECTION, "CONNECTED")
        page.get_by_role("tab", name="Scoreboard").click()
        expect(control(page, "lost")).to_contain_text("Upload the same file")
        upload(page, "work.mvu", path.read_bytes())
        for opened in (page, visit("/", server=address)):
            expect(control(opened, "methods")).to_contain_text("t-SNE, perplexity 10")
            settle(opened)
            assert parameters(opened) | {"study": ""} == link | {"study": ""}
            again = Study.open(io.BytesIO(saved(opened)))
            for before, after in zip(first.results, again.results, strict=True):
                np.testing.assert_array_equal(before.embedding, after.embedding)


def test_a_slow_browser_shows_the_k_of_the_link(visit):
    page = visit("/_stcore/health", wait=False)
    browser = page.context.new_cdp_session(page)
    browser.send("Network.enable")
    browser.send("Network.setCacheDisabled", {"cacheDisabled": True})
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 6})
    page.goto(page.url.replace("_stcore/health", "?lesson=edit&part=3"))
    for _ in range(6):
        control(page, "lesson_next").get_by_role("button").click()
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    settle(page)
    page.keyboard.press("1")  # Quick clicks can merge, and so end on a step that asks first.
    settle(page)
    link = parameters(page)
    k = link.get("k") or load_dataset(link["data"], 10).n_neighbors
    assert link["lesson"] != "edit"
    expect(control(page, "k")).to_contain_text(f"Neighbours, k{k}", use_inner_text=False)


def test_a_lesson_leaves_nothing_behind(visit):
    page = visit("/supervised?lesson=labels&part=4&data=iris&n=30&tab=one&method=classwise&alpha=9")
    control(page, "lesson_next").get_by_role("button").click()
    page.wait_for_url(lambda address: "/supervised" not in address)
    page.get_by_role("button", name="End", exact=True).click()
    expect(control(page, "lesson_card")).to_have_count(0)
    page.get_by_role("link", name="Supervised", exact=True).locator("visible=true").click()
    expect(control(page, "alpha")).to_contain_text("Auto")
    assert parameters(page) == {}
