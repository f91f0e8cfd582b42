"""An analyst's first questions, on a table whose text looks like markup and formulas."""

import subprocess
import sys

import pandas as pd
from playwright.sync_api import expect

from tests.app.driving import control, parameters, settle
from tests.app.viewing import ask, color_by, find, hover_lines, lasso, legend, lit_rows, spots
from tests.study.test_report import AWKWARD, awkward_table

ROWS = awkward_table()


def saved(page, label, path):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    download.value.save_as(path)
    return path


def shows(page, *texts):
    """Whether the page says all of these, and has made no bold "x" of any."""
    main = page.get_by_test_id("stMain")
    said = main.text_content().replace("\u2060", "")
    return all(text in said for text in texts) and not main.locator("b:text-is('x')").count()


def test_from_an_upload_to_its_report(visit, tmp_path):
    page = visit("/compare?n=10&methods=pca,mds")
    ROWS.to_csv(tmp_path / "birds.csv", index=False)
    control(page, "upload").locator("input[type=file]").set_input_files(tmp_path / "birds.csv")
    page.get_by_text("36 rows, 3 features").wait_for()
    settle(page)

    color_by(page, "island")
    assert legend(page) == sorted(AWKWARD[2:5])
    settle(page)

    caught = lasso(page)
    page.get_by_text("18 rows selected.").wait_for()
    settle(page)
    assert caught in (list(range(18)), list(range(18, 36)))
    assert shows(page, "</script> size is much", "label is always <", "<b>x</b> depth · 0.")
    written = pd.read_csv(saved(page, "Save rows", tmp_path / "rows.csv"))
    assert written["name"].tolist() == ROWS["name"][caught].str.replace("=1", "'=1").tolist()
    assert "'=1+1" in written

    row = int(spots(page, 1)[:, 1].argmax())
    assert hover_lines(page, spots(page, 1)[row])[0] == ROWS["name"][row]
    page.mouse.click(*spots(page, 1)[row])
    page.get_by_text("Lines lead to its neighbours").wait_for()
    settle(page)
    assert lit_rows(page) == [row]
    assert shows(page, ROWS["name"][row], "</script> no.", "<b>x</b> no.")

    find(page, "=1+1 no. 8")
    page.get_by_text("row 9.").wait_for()
    settle(page)
    assert lit_rows(page) == [8]

    view = {"color": "col:island", "find": "=1+1 no. 8"}
    page.locator(".legend .class").first.click()
    settle(page)
    page.reload()
    settle(page)
    assert view.items() <= parameters(page).items()
    assert lit_rows(page) == [8] and ask(page, "viewer.view.hidden") == ["<!--"]

    report = saved(page, "Save report", tmp_path / "report.html")
    page.get_by_role("tab", name="Explain the picture").click()
    page.get_by_text("By one straight direction").wait_for()
    settle(page)
    titles = " ".join(page.locator(".panel .title").all_text_contents())
    assert ". </script> size: " in titles and ". <b>x</b> depth: " in titles and shows(page)

    page.context.set_offline(True)
    offline = visit(report.as_uri(), wait=False)
    assert legend(offline) == sorted(AWKWARD[2:5]) and lit_rows(offline) == [8]
    expect(offline.locator(".off .class")).to_have_text("<!--")
    find(offline, '"</script> no."')
    expect(offline.locator(".status")).to_have_text("6 of 36 rows found")

    script = [sys.executable, "-c", offline.locator("pre").text_content()]
    printed = subprocess.run(script, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert offline.locator("p:has(b:text-is('Neighbours.'))").text_content() in printed.stdout
