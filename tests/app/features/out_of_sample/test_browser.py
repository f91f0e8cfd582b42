"""Each tab of the Out-of-sample page, from a link to it."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from mvu_engine import MVU, ProcessMonitor, load_dataset
from mvu_engine.datasets.process import reactor
from tests.app.driving import PATIENCE, control, in_view, settle
from tests.monitoring.test_diagnosis import FILES

WAIT = 1000 * PATIENCE


def open_tab(visit, query):
    page = visit(f"/out-of-sample?data=s_curve&n=100&{query}")
    assert in_view(control(page, "out_of_sample"))
    assert page.locator(".katex-display").count() and not page.locator(".katex-error").count()
    return page


def picture(page):
    return control(page, "out_of_sample").text_content()


def upload(page, field, table):
    file = {"name": "t.csv", "mimeType": "text/csv", "buffer": table.to_csv(index=False).encode()}
    control(page, field).locator("input[type=file]").set_input_files(file)
    control(page, f"{field}_preview").wait_for()
    settle(page)


def test_held_out_rows_show_a_poor_width(visit):
    page = open_tab(visit, "tab=held&gamma=16&eta=0.0001")
    tuned, wide = map(float, re.findall(r"error ([\d.]+)%", picture(page)))
    assert tuned < 5 < wide
    assert "Where a full refit puts it" in picture(page)
    assert in_view(page.get_by_text("placed the other 20. Solving again"))


def test_validation(visit):
    page = open_tab(visit, "tab=validation")
    assert all(words in picture(page) for words in ("Bandwidth", "γ", "η = 10⁻⁶", "Chosen"))


def test_new_rows_are_matched_by_name_scaled_alike_and_downloaded(visit):
    page = open_tab(visit, "tab=new")
    assert "made-up rows" in picture(page)

    X = load_dataset("s_curve", 66).X * [1, 1000, 1]
    known, new = (
        pd.DataFrame(X[:60], columns=list("uvw")),
        pd.DataFrame(X[60:], columns=list("uvw")),
    )
    new.loc[1, "v"], new.loc[4, "u"] = np.nan, 500
    new["name"] = ["ann", "bob", "=1+1", "di", "![a](b)", "flo"]
    upload(page, "upload", known)
    upload(page, "new_table", new[["w", "name", "u", "v"]])
    assert "5 new rows" in picture(page)
    warning = page.get_by_test_id("stAlert").filter(has_text="Far from the old rows")
    assert "1 of 5 (![a](b))" in warning.inner_text()

    control(page, "new_rows_downloads").get_by_role("button").click()
    with page.expect_download() as download:
        control(page, "new_rows_embedding_csv").get_by_role("button").locator(
            "visible=true"
        ).click()
    saved = pd.read_csv(download.value.path())
    assert list(saved) == ["w", "name", "u", "v", "dim1", "dim2", "far"]
    assert saved["name"][2] == "'=1+1"
    np.testing.assert_array_equal(saved["far"], [0, np.nan, 0, 0, 1, 0])
    scaled = (X - X[:60].mean(axis=0)) / X[:60].std(axis=0)
    expected = MVU().fit(scaled[:60]).transform(scaled[60:])
    near = [0, 2, 3, 5]
    np.testing.assert_allclose(saved.loc[near, ["dim1", "dim2"]], expected[near], atol=1e-3)


def test_a_run_is_checked_against_an_uploaded_normal_one_and_downloaded(visit):
    page = visit("/out-of-sample?tab=monitor")
    assert in_view(control(page, "control_charts")) and in_view(page.get_by_text("rows detected"))
    normal, run = (
        pd.DataFrame(data.X, columns=data.feature_names)
        for data in (reactor(500), reactor(40, "overload", 20, seed=1))
    )
    run.loc[3, "feed"] = np.nan
    upload(page, "upload", normal)
    upload(page, "check_table", run.iloc[:, ::-1])
    control(page, "monitor_downloads").get_by_role("button").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV", exact=True).click()
    saved = pd.read_csv(download.value.path())
    expected = ProcessMonitor().fit(normal).statistics(run.dropna())
    np.testing.assert_allclose(saved[["MVU T2", "MVU Q"]].dropna(), expected, rtol=0.05, atol=0.01)
    assert np.isnan(saved["MVU alarm"][3]) and saved["MVU alarm"][20:].all()


def test_a_second_file_takes_its_onset_with_it_and_is_never_in_use_unseen(visit):
    page = visit("/out-of-sample?tab=monitor")
    normal, fault = (pd.read_csv(FILES / name) for name in ("normal.csv", "fault.csv"))
    field, onset = control(page, "check_table"), control(page, "onset").locator("input")
    answer = control(page, "diagnosis")
    upload(page, "upload", normal[:150])
    upload(page, "check_table", fault)
    expect(answer).to_contain_text("from row 121 on", timeout=WAIT)
    onset.fill("121")
    onset.press("Enter")
    expect(page.get_by_text("Faulty rows detected")).to_be_visible(timeout=WAIT)

    upload(page, "check_table", fault[:100])
    expect(answer).to_contain_text("of 100 rows", timeout=WAIT)
    expect(onset).to_have_value("0")

    for tab in ("Validation", "Process monitoring"):
        page.get_by_role("tab", name=tab).click()
        settle(page)
    expect(answer).to_contain_text("of 100 rows", timeout=WAIT)
    assert "t.csv: 100 rows" in field.inner_text().replace("\u2060", "")
    expect(field.locator("input[type=file]")).to_have_count(0)
    field.get_by_role("button", name="Remove the file").click()
    expect(answer).to_contain_text("of 150 rows", timeout=WAIT)

    upload(page, "check_table", fault)
    upload(page, "upload", normal[:200])
    expect(answer).to_contain_text("of 200 rows (", timeout=WAIT)
    expect(page.get_by_text("The charts show its own rows")).to_be_visible(timeout=WAIT)
    assert "t.csv" not in field.inner_text()
