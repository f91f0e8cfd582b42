"""Finding groups on the Compare page, and acting on them."""

import os
import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from mvu_engine import Study
from tests.app import driving, viewing
from tests.app.conftest import figures
from tests.app.driving import control
from tests.explain.test_groups import birds


def prose(app):
    said = " ".join(element.value for element in [*app.markdown, *app.caption, *app.toast])
    return said.replace("\\", "").replace("\u2060", "")


def study_of(app):
    return app.session_state["work_current"].study


def sizes(app):
    return pd.Series(study_of(app).data.added.get("group", [])).value_counts().to_dict()


def each(widgets, action):
    """The widgets that every group has, largest group first."""
    return [widget for widget in widgets if (widget.key or "").startswith(f"groups_{action}_")]


def test_groups_are_renamed_merged_and_removed_and_each_step_is_undone(open_page, settle):
    app = open_page("compare", data="iris", methods="pca")
    settle(app.button(key="groups_find").click())
    states = [sizes(app)]
    assert list(states[0].values()) == [100, 50] and "Found 2 groups" in prose(app)
    assert app.query_params["color"] in ("col:group", ["col:group"])
    assert [it.method for it in study_of(app).results] == ["pca"]
    large, small = states[0]

    settle(each(app.text_input, "rename")[1].set_value(large))
    assert sizes(app) == states[0] and "merge the two" in prose(app)
    assert each(app.text_input, "rename")[1].value == small
    settle(each(app.text_input, "rename")[1].set_value("**setosa**"))
    states.append(sizes(app))
    settle(each(app.selectbox, "merge")[0].set_value("**setosa**"))
    states.append(sizes(app))
    assert states[1:] == [{large: 100, "**setosa**": 50}, {"**setosa**": 150}]
    assert "not checked" in prose(app)
    settle(each(app.button, "remove")[0].click())
    assert not sizes(app)
    for state in [*states[::-1], {}]:
        settle(app.button(key="groups_undo").click())
        assert sizes(app) == state


def test_a_selection_is_named_and_left_out_with_a_way_back(open_page, settle):
    app = open_page("compare", data="iris", methods="pca", find="setosa")
    settle(app.text_input(key="groups_name").set_value("small"))
    assert sizes(app) == {"small": 50} and "In no group: 100 rows" in prose(app)
    settle(each(app.button, "select")[0].click())
    settle(app.button(key="groups_leave").click())
    assert study_of(app).data.ids.tolist() == list(range(50, 150))
    assert len(study_of(app).results[0].embedding) == 100 and "100 of 150 rows" in prose(app)
    settle(app.button(key="subset_back").click())
    assert sizes(app) == {"small": 50}


def test_two_selections_are_checked_for_a_gap(open_page, settle):
    app = open_page("compare", data="iris", methods="pca", find="setosa")
    settle(app.button(key="keep_first").click())
    study_of(app).view["selection"] = list(range(50, 100))
    settle(app)
    assert "The data has a gap between them" in prose(app)
    assert "Along the line" in str(figures(app))


def test_noise_is_one_piece_until_parts_are_asked_for(open_page, settle):
    app = open_page("compare", data="noise", n=150, methods="pca")
    settle(app.button(key="groups_find").click())
    assert sizes(app) == {"one piece": 150} and "the method's own" in prose(app)
    app.number_input(key="groups_parts").set_value(4)
    settle(next(it for it in app.button if it.label == "Divide").click())
    assert sorted(name[:6] for name in sizes(app)) == ["part 1", "part 2", "part 3", "part 4"]
    assert "borders are arbitrary" in prose(app)


@pytest.fixture
def penguins():
    """Palmer's penguins where public data is at hand, and otherwise made-up birds."""
    folder = os.environ.get("MVU_DATA")
    if file := folder and next(Path(folder).rglob("penguins_raw.csv"), None):
        rows = pd.read_csv(file).dropna(subset=["Delta 15 N (o/oo)", "Delta 13 C (o/oo)"])
        return rows.rename(columns={"Species": "species"}).sample(frac=1, random_state=0)
    return birds()[0]


def test_a_new_user_finds_renames_embeds_saves_reopens_and_places(visit, penguins, tmp_path):
    def upload(field, path, text):
        field.locator("input[type=file]").set_input_files(path)
        press(None, text)

    def press(button, text):
        if button:
            page.get_by_role("button", name=button).first.click()
        page.get_by_text(text).first.wait_for()
        driving.settle(page)

    old, new = penguins[30:], penguins[:30]
    for name, rows in (("old", old), ("new", new)):
        rows.drop(columns="species").to_csv(tmp_path / f"{name}.csv", index=False)
    page = visit("/compare?n=10&methods=pca,elastic")
    upload(page.get_by_test_id("stFileUploader").first, tmp_path / "old.csv", f"{len(old)} rows")

    press("Find groups", re.compile(r"Found [34] groups"))
    names = control(page, "groups").get_by_role("textbox", name="Name")
    names.first.fill("<b>Mine</b>")
    names.first.press("Enter")
    expect(page.locator(".legend")).to_contain_text("<b>Mine</b>", timeout=60_000)
    driving.settle(page)

    control(page, "groups").get_by_role("button", name="Embed alone").last.click()
    press(None, f"of {len(old)} rows are embedded")
    assert len(viewing.spots(page)) < len(old) / 2
    press(f"Back to {len(old)} rows", re.compile(r"Found [34] groups"))
    assert len(viewing.spots(page)) == len(old)

    with page.expect_download() as download:
        page.get_by_role("button", name="Save study").first.click()
    download.value.save_as(saved := tmp_path / "work.mvu")
    found = Study.open(saved).frame()["group"].to_numpy()
    species = pd.crosstab(found, old["species"].to_numpy())
    assert species.max(axis=1).sum() >= 0.95 * len(old)

    page = visit("/compare?n=10&methods=pca")
    upload(page.get_by_test_id("stFileUploader").first, saved, re.compile(r"Found [34] groups"))
    assert any("<b>Mine</b>" in entry for entry in viewing.legend(page))
    upload(page.get_by_test_id("stFileUploader").last, tmp_path / "new.csv", "30 new rows:")
    with page.expect_download() as download:
        page.get_by_role("button", name="New rows as CSV").click()
    placed = pd.read_csv(download.value.path())["group"].map(species.idxmax(axis=1))
    assert (placed.to_numpy() == new["species"].to_numpy()).sum() >= 28
