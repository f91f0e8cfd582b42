import pandas as pd
from playwright.sync_api import expect

from mvu_engine import load_dataset
from tests.app.driving import choose, control, go_to, in_view, parameters, settle
from tests.app.viewing import ask, color_by, find, hover_lines, lasso, legend, lit_rows, spots


def titles(page, key):
    return control(page, key).locator(".annotation-text, .panel .title").all_text_contents()


def test_the_answer_to_a_lasso_is_beside_the_panels_and_the_view_is_kept(visit):
    page = visit("/compare?data=turning_image&n=50&methods=pca,isomap,mvu")
    assert in_view(control(page, "embeddings"))
    assert titles(page, "embeddings") == ["True shape", "PCA", "Isomap", "MVU"]
    assert hover_lines(page, spots(page, 3)[7])[0] == load_dataset("turning_image", 50).names[7]
    expect(page.locator(".tip canvas")).to_be_visible()

    caught = lasso(page, 2)
    answer = page.get_by_text(f"{len(caught)} rows selected.")
    answer.wait_for()
    settle(page)
    panels = page.locator(".panels").bounding_box()
    assert in_view(answer) and answer.bounding_box()["x"] > panels["x"] + panels["width"]
    assert lit_rows(page) == caught
    expect(page.locator(".listing tbody tr")).to_have_count(len(caught))

    color_by(page, "Distortion")
    settle(page)
    assert lit_rows(page) == caught and parameters(page)["color"] == "distortion"
    page.go_back()
    expect(page.get_by_label("Colour by")).not_to_have_value("distortion", timeout=60_000)
    settle(page)

    page.get_by_role("button", name="Compare with…").click()
    page.get_by_text("The first selection has").wait_for()
    find(page, "true1 > 0")
    page.get_by_text(f"The first {len(caught)} rows against the second").wait_for()
    page.get_by_role("button", name="Clear", exact=True).click()
    expect(control(page, "answer")).to_have_count(0, timeout=60_000)
    assert lit_rows(page) == []

    page.locator(".options summary").click()
    page.get_by_label("Torn and false neighbours").check()
    expect(page.locator(".subtitle").last).to_have_text("0.0% torn, 0.0% false", timeout=60_000)


def test_a_running_method_moves_and_its_iterates_are_fetched_to_be_replayed(visit):
    link = "/compare?data=s_curve&n=10000&methods=tsne:perplexity=60&truth=0"
    page = visit(link, wait=False, still=True)
    subtitle = page.locator(".subtitle")
    expect(subtitle).to_contain_text("unfinished", timeout=90_000)
    expect(subtitle).to_contain_text("trustworthiness", timeout=90_000)
    settle(page)
    assert ask(page, "viewer.parts.motion") is None
    page.get_by_label("Animate").select_option("replay")
    expect(subtitle).to_contain_text("Iteration 0 of", timeout=90_000)


def test_results_appear_as_they_finish_and_a_refusal_sinks_nothing(visit):
    # t-SNE is slow on so many points at this perplexity, and Isomap declines them.
    page = visit(
        "/compare?tab=scores&data=s_curve&n=20000&methods=tsne:perplexity=200,isomap,pca",
        wait=False,
    )
    page.get_by_text("Comparing: 2 of 3 finished").wait_for()
    page.get_by_text("estimates from 2,000 of the 20,000 rows").wait_for()
    page.get_by_role("alert").get_by_text("Landmark MVU").wait_for()
    lines = page.get_by_test_id("stTable").locator("tbody tr")
    lines.get_by_text("0.9").first.wait_for()
    assert ["0.9" in line for line in lines.all_inner_texts()] == [False, False, True]
    page.get_by_role("button", name="Cancel").click()
    page.get_by_text(": cancelled").wait_for()


def test_scoreboard_from_a_link_then_an_upload_with_hostile_labels(visit):
    page = visit("/compare?tab=scores&data=iris&n=50&methods=are,pca,mvu")
    board = page.get_by_test_id("stTable")
    assert in_view(board)
    assert board.get_by_text("Label accuracy").is_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Scores as CSV").click()
    scores = pd.read_csv(download.value.path(), index_col="method")
    assert f"{scores.loc['MVU', 'trustworthiness']:.3f}" in board.locator("tr").last.inner_text()

    rows = pd.DataFrame(load_dataset("s_curve", 30).X, columns=list("uvw"))
    rows.insert(0, "name", [f"<i>%{{x}}</i> no. {row}" for row in range(30)])
    rows["kind"] = ["<b>x</b>", "![a](b)"] * 15
    file = {"name": "t.csv", "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
    control(page, "upload").locator("input[type=file]").set_input_files(file)
    page.get_by_text("30 rows, 3 features").wait_for()
    settle(page)
    page.get_by_role("tab", name="Side by side").click()
    page.locator(".legend .class").first.wait_for()
    settle(page)
    assert legend(page) == ["![a](b)", "<b>x</b>"]
    expect(page.locator(".message").first).to_contain_text("respecting needs")
    assert hover_lines(page, spots(page, 2)[4])[0] == rows["name"][4]
    caught = lasso(page, 1)
    page.get_by_text(f"{len(caught)} rows selected.").wait_for()

    go_to(page, "Unified kernels")
    listed = control(page, "kernel_rows").locator(".legendtext")
    assert sorted(listed.all_text_contents()) == ["![a](b)", "<b>x</b>"]
    go_to(page, "Compare")
    assert lit_rows(page) == caught


def test_shepard_plot(visit):
    page = visit("/compare?tab=shepard&data=spiral&n=25&methods=pca,mvu&log=1")
    chart = control(page, "shepard")
    assert in_view(chart)
    assert titles(page, "shepard") == ["PCA", "MVU"]
    assert chart.locator(".scatterlayer .point").count() > 2 * 250
    assert chart.get_by_text("Distance on the true shape").count() == 2


def test_sweep(visit):
    page = visit("/compare?tab=sweep&data=trefoil&n=60&method=isomap&ks=2,4,20")
    assert in_view(control(page, "sweep_embeddings")) and in_view(control(page, "quality"))
    assert titles(page, "sweep_embeddings") == ["k = 2", "k = 4", "k = 20"]
    assert control(page, "quality").locator(".point").count() == 3
    choose(page, "measure", "Continuity")
    control(page, "quality").get_by_text("Continuity (higher is better)").wait_for()
    assert parameters(page)["measure"] == "continuity"
    page.get_by_label("Animate").select_option("sweep")
    page.locator(".scrub").fill("30")
    expect(page.locator(".large .title")).to_have_text("k = 4 → k = 20")
    page.get_by_role("tab", name="Side by side").click()
    expect(control(page, "embeddings").locator(".title").first).to_be_visible(timeout=60_000)
