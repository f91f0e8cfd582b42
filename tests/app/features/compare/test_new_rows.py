"""A second file on the panels of a study that was opened from disk."""

import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from mvu_engine import Study
from mvu_engine.viewer.packing import unpack
from tests.app.driving import PATIENCE, control, go_to, settle
from tests.app.reading import viewer
from tests.app.viewing import ask, legend, spots
from tests.study.test_placing import NEW, OLD, coordinates

ROWS = NEW.drop(columns="species").assign(c=NEW.c.mask(NEW.index == 4, 90))
CSV = ROWS.to_csv(index=False).encode()


def saved():
    study = Study(OLD)
    for method in ("pca", "tsne", "elastic"):
        study.add(method)
    study.save(file := io.BytesIO())
    return study, file.getvalue()


def give(page, field, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    control(page, field).locator("input[type=file]").set_input_files(file)
    control(page, f"{field}_preview").wait_for()
    settle(page)


def test_new_rows_are_marked_listed_and_downloaded(visit):
    (study, file), page = saved(), visit("/compare?methods=pca&n=25")
    give(page, "upload", "work.mvu", file)
    expect(page.locator(".dots")).to_have_count(3, timeout=1000 * PATIENCE)
    before, classes = spots(page, 1), legend(page)
    give(page, "new_table", "new.csv", CSV)
    expect(control(page, "new_rows_report")).to_contain_text("1 far", timeout=1000 * PATIENCE)
    assert ask(page, "viewer.shown.length") == 3 and legend(page)[:3] == classes[:3]
    assert np.corrcoef(spots(page, 1)[:, 0], before[:, 0])[0, 1] > 0.999999
    with page.expect_download() as download:
        page.get_by_role("button", name="New rows as CSV").click()
    written, expected = pd.read_csv(download.value.path()), study.place(ROWS)
    np.testing.assert_allclose(coordinates(written), coordinates(expected), atol=1e-9)
    assert written.group.fillna("").tolist() == expected.group.fillna("").tolist()

    go_to(page, "Out-of-sample")
    page.get_by_role("tab", name="New rows").click()
    expect(control(page, "out_of_sample")).to_contain_text("30 new rows", timeout=1000 * PATIENCE)


def test_new_rows_take_the_colour_of_their_class_and_move_no_old_row(open_page, settle):
    app = open_page("compare", methods="pca", n=25)
    settle(app.file_uploader[0].set_value(("work.mvu", saved()[1], "application/zip")))
    before = viewer(app)
    settle(app.file_uploader[1].set_value(("new.csv", CSV, "text/csv")))
    after = viewer(app)
    assert [it["points"] for it in after["panels"]] == [it["points"] for it in before["panels"]]
    assert abs(unpack(after["panels"][0]["placed"])).max() < 1.5  # the far row, in PCA
    assert after["table"] == before["table"]
    shades = unpack(after["newRows"]["shades"]["col:species"])
    right = np.delete(shades == pd.factorize(NEW.species)[0], 4)
    assert right.mean() > 0.9 and unpack(after["newRows"]["far"]).nonzero()[0].tolist() == [4]
