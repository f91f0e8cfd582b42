"""An analyst's whole visit: upload, correct, compare, lasso, leave, return and download."""

import io
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect
from sklearn.decomposition import PCA

from tests.app.driving import PATIENCE, ROOT, control, go_to, settle
from tests.app.viewing import hover_lines, lasso, legend, lit_rows, spots

LABELS = ["<b>x</b>", "![a](b)", "=1+1"]
FEATURES = ["<i>länge</i>", "![c](d)", "höhe"]
METHODS = ["PCA", "Isomap", "MVU"]
GAP = 7


def clean_table():
    t = np.linspace(0, 5, 36)
    X = np.column_stack([2 * np.cos(t), 1.5 * np.sin(t), t / 2 - 1]).round(4)
    X[GAP, 1] = np.nan
    frame = pd.DataFrame(X, columns=FEATURES)
    frame.insert(0, "name", [f"<u>{at}</u> %{{x}}" for at in range(len(t))])
    return frame.assign(kind=np.repeat(LABELS, 12))


def untidy(frame):
    """As a German spreadsheet saves it, with a title, an empty row and a code for no value."""
    lines = frame.to_csv(sep=";", decimal=",", na_rep="-999", index=False).splitlines()
    lines = ["Messung <b>im</b> Mai ![e](f);;;;", ";;;;", *lines[:20], ";;;;", *lines[20:]]
    return "\r\n".join(lines).encode("cp1252")


def save(page, button):
    with page.expect_download() as started:
        page.get_by_role("button", name=button, exact=True).click()
    return started.value.path().read_bytes()


def listed_cells(page):
    cells = page.locator(".listing tbody td")
    cells.first.wait_for(state="attached")
    return cells.all_text_contents()


def assert_no_markup(page):
    assert not page.locator("img[src=b], img[src=d], img[src=f], u, [role=dialog] b").count()


def test_an_untidy_file_from_upload_to_download(visit, tmp_path):
    expect.set_options(timeout=PATIENCE * 1000)
    frame, source = clean_table(), tmp_path / "Mai messung.csv"
    source.write_bytes(untidy(frame))
    page = visit("/compare?methods=pca,isomap,mvu&data=helix&n=25")
    control(page, "upload").locator("input[type=file]").set_input_files(source)
    expect(control(page, "upload")).to_contain_text("36 rows, 3 features")

    page.get_by_role("button", name="Preview: 3 things to check").click()
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("semicolon-separated cp1252 text, header on line 3")
    expect(dialog).to_contain_text("Messung <b>im</b> Mai ![e](f)")
    expect(dialog).to_contain_text('-999 stands apart from the other values in "![c](d)"')
    assert_no_markup(page)
    dialog.get_by_role("tab", name="File format").click()
    dialog.get_by_role("textbox", name="Also missing").fill("-999")
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("Left out 1 of 36 rows")
    dialog.get_by_role("tab", name="Columns", exact=True).click()
    # A suggested role can be taken away, and given back.
    label = dialog.locator("[class*=st-key-upload_label]")
    label.get_by_role("button", name="Clear").click()
    expect(label.get_by_role("combobox")).to_have_value("")
    settle(page)
    label.get_by_role("combobox").click()
    page.get_by_role("listbox").get_by_role("option", name="kind", exact=True).click()
    settle(page)
    dialog.get_by_role("button", name="Done").click()
    expect(control(page, "upload")).to_contain_text("35 rows, 3 features. 1 row left out")
    settle(page)

    assert legend(page) == sorted(LABELS)
    names = frame["name"].drop(GAP).tolist()
    assert hover_lines(page, spots(page)[0])[0] == names[0]
    caught = lasso(page)
    page.get_by_text(f"{len(caught)} rows selected.").wait_for()
    assert lit_rows(page) == caught
    assert {names[caught[0]], frame["kind"].drop(GAP).iloc[caught[0]]} <= set(listed_cells(page))
    assert_no_markup(page)

    assert not page.get_by_role("button", name="Download as CSV", include_hidden=True).count()

    go_to(page, "Unified kernels")
    expect(control(page, "data").get_by_role("combobox")).to_have_value(f"Your file: {source.name}")
    assert_no_markup(page)
    go_to(page, "Compare")
    assert lit_rows(page) == caught
    assert_no_markup(page)

    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    saved = pd.read_csv(io.BytesIO(save(page, "CSV")))
    added = [f"{method} dim{axis}" for method in METHODS for axis in (1, 2)]
    assert list(saved) == [*frame, *added]
    as_written = frame.fillna(-999).replace("=1+1", "'=1+1")
    pd.testing.assert_frame_equal(saved[frame.columns], as_written)
    assert saved[added].isna().all(axis=1).tolist() == [at == GAP for at in range(36)]
    kept = saved.drop(GAP)
    expected = PCA(2).fit_transform(kept[FEATURES])
    np.testing.assert_allclose(abs(kept[added[:2]]), abs(expected), atol=1e-9)

    book = pd.read_excel(io.BytesIO(save(page, "Excel workbook")), engine="openpyxl")
    assert book["kind"].tolist() == frame["kind"].tolist()
    np.testing.assert_allclose(book[added], saved[added])

    typed = pd.read_parquet(io.BytesIO(save(page, "Parquet")))
    pd.testing.assert_frame_equal(typed[frame.columns], frame)

    # The script runs beside the uploaded file, in a process that knows nothing of the session.
    script = save(page, "Python script").decode()
    keep = "import numpy; numpy.save('found', numpy.hstack(list(embeddings.values())))"
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{script}\n{keep}"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_allclose(np.load(tmp_path / "found.npy"), kept[added], atol=1e-6)

    page.keyboard.press("Escape")
    page.get_by_test_id("stPopoverButton").filter(has_text="Save figure").click()
    assert Image.open(io.BytesIO(save(page, "PNG"))).width == int(180 / 25.4 * 400)
    drawing = ElementTree.fromstring(save(page, "SVG"))
    assert drawing.tag.endswith("svg") and {*LABELS, *METHODS} <= set(drawing.itertext())
