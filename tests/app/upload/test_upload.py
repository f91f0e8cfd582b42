"""The upload field and its preview, on a page of their own."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.spatial.distance import cdist
from streamlit.testing.v1 import AppTest

from tests.app.conftest import run_until_settled as settled

ROWS = "who;x;y;kind\nann;1,5;2;a\nbob;2,5;NA;b\ncy;4;7;a\ndi;8;3;b\ned;3;9;a\n"


def page():
    import streamlit as st

    from mvu_app.shell.own_data import say_unusable
    from mvu_app.upload.panel import upload_panel

    upload = upload_panel(st.container())
    if upload and upload.problem:
        say_unusable(upload)
    st.session_state["found"] = upload and upload.data


def previewing(content):
    app = AppTest.from_function(page, default_timeout=120).run()
    raw = content.encode() if isinstance(content, str) else content
    app.file_uploader[0].set_value(("rows.csv", raw, "text/csv"))
    settled(app)
    return app.button(key="upload_preview").click().run()


def widget(elements, label):
    return next(element for element in elements if element.label.split("\\. ")[-1] == label)


def found(app):
    """A change in the dialog reruns the dialog alone, so the page runs once more."""
    return settled(settled(app)).session_state["found"]


def test_suggestions_then_overrides_then_removal():
    app = previewing(ROWS)
    assert found(app).X.tolist() == [[1.5, 2], [4, 7], [8, 3], [3, 9]]
    assert (found(app).names[0], found(app).labels[0]) == ("ann", "a")
    assert "1 row left out" in app.caption[0].value
    widget(app.selectbox, "Missing values").set_value("impute").run()
    assert found(app).X[1].tolist() == [2.5, 5]
    widget(app.selectbox, "Label").set_value("y").run()
    assert list(found(app).feature_names) == ["x"]
    widget(app.multiselect, "Features").set_value([]).run()
    assert found(app) is None and "no features" in app.error[0].value
    widget(app.multiselect, "Features").set_value(["y", "x"]).run()
    assert list(found(app).feature_names) == ["y", "x"]
    widget(app.selectbox, "Label").set_value(None).run()
    assert found(app).labels is None and found(app).color is None
    app.button(key="upload_remove").click().run()
    assert found(app) is None and not app.error


def test_a_new_file_starts_from_its_own_suggestions():
    app = previewing(ROWS)
    widget(app.selectbox, "Missing values").set_value("impute").run()
    app.button(key="upload_done").click().run()
    app.file_uploader[0].set_value(("new.csv", ROWS.replace("kind", "sort").encode(), ""))
    settled(app)
    app.button(key="upload_preview").click().run()
    assert widget(app.selectbox, "Label").value == "sort"
    assert found(app).labels.tolist() == ["a", "a", "b", "a"]


def test_an_ambiguous_file_is_mended_in_the_preview():
    app = previewing("x;y\n1,200;5\n2,500;9\n3,100;6\n")
    assert found(app) is None and "decimal mark" in app.error[0].value
    widget(app.selectbox, "Decimal mark").set_value("comma").run()
    assert found(app).X[:, 0].tolist() == [1.2, 2.5, 3.1]
    widget(app.selectbox, "Header").set_value(400).run()
    assert found(app) is None and "Line 400" in app.error[0].value


@pytest.mark.slow
def test_a_wide_table_is_chosen_from_by_ranges():
    X = np.random.default_rng(0).normal(size=(5, 20_000)).round(2)
    lines = [[f"g{at}" for at in range(1, 20_001)], *X.astype(str).tolist()]
    app = previewing("\n".join(map(",".join, lines)))
    assert found(app).X.shape == X.shape and not app.multiselect
    assert len(widget(app.selectbox, "Label").options) == 500
    widget(app.text_input, "Features").set_value("g10:g19")
    widget(app.text_input, "Except").set_value("g15").run()
    np.testing.assert_array_equal(found(app).X, np.delete(X[:, 9:19], 5, axis=1))


X = np.random.default_rng(0).normal(size=(30, 3)).round(3)
FRAME = pd.DataFrame(X, columns=list("xyz"))


def overrule(app, words):
    """Click the one button whose label has these words, and return the data that results."""
    (button,) = [one for one in app.button if words in one.label.replace("\\", "")]
    return found(button.click().run())


def test_a_wild_cell_and_the_scaling_are_overruled_and_restored():
    wild = FRAME.assign(y=np.r_[25_000, X[1:, 1]])
    app = previewing(wild.to_csv(index=False))
    assert "1 thing to check" in app.button(key="upload_preview").label
    np.testing.assert_array_equal(overrule(app, "Leave its row out").X, X[1:])
    np.testing.assert_allclose(overrule(app, "Standardise").X.std(axis=0), 1)
    assert widget(app.selectbox, "Scaling").value == "standard"
    np.testing.assert_array_equal(overrule(app, "Undo changes").X, wild)


def test_an_id_and_text_categories_can_be_embedded():
    frame = FRAME.assign(id=np.arange(30) + 100, site=list("ab") * 15, label=list("uvw") * 10)
    app = previewing(frame.to_csv(index=False))
    assert overrule(app, "one-hot").feature_names == (*"xyz", "site=a", "site=b")
    assert overrule(app, 'Embed "id"').feature_names[-1] == "id"
    assert overrule(app, "Leave them out").feature_names == tuple("xyz")


def test_similarities_are_converted_on_request():
    names = [f"s{at}" for at in range(30)]
    units = X / np.linalg.norm(X, axis=1, keepdims=True)
    app = previewing(pd.DataFrame(units @ units.T, names, names).to_csv())
    assert found(app).metric == "euclidean"
    data = overrule(app, "Convert similarities")
    assert data.metric == "precomputed" and widget(app.selectbox, "Layout").value == "similarities"
    np.testing.assert_allclose(data.X, cdist(units, units), atol=1e-7)


def test_labels_come_from_a_second_file_and_a_wrong_one_can_be_removed():
    app = previewing(FRAME.to_csv(index=False, header=False, sep="\t"))
    app.file_uploader[1].set_value(("short.tsv", b"a\nb\n", "")).run()
    assert found(app) is None and "labels file has 2 rows" in app.error[0].value
    assert overrule(app, "Remove the labels").labels is None
    app.file_uploader[1].set_value(("metadata.tsv", b"cat\ndog\n" * 15, "")).run()
    assert found(app).labels.tolist() == ["cat", "dog"] * 15


@pytest.mark.slow
def test_a_zip_of_images_is_previewed_with_thumbnails():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for at in range(6):
            with archive.open(f"{'ab'[at % 2]}/{at}.png", "w") as part:
                Image.fromarray(np.eye(5, 7, at, np.uint8) * 255).save(part, "png")
    app = previewing(file.getvalue())
    assert found(app).image_shape == (5, 7) and "6 images" in app.caption[0].value
    assert app.dataframe[0].value.iloc[:, 0].str.startswith("data:image/png").all()


FIELDS = Path(__file__).parents[2] / "tables" / "fields"


def test_a_guessed_transform_outlasts_other_steps_and_can_be_undone():
    app = previewing((FIELDS / "counts_depth.csv").read_bytes())
    assert "Detected: counts" in [caption.value for caption in app.caption]
    widget(app.selectbox, "Scaling").set_value("standard").run()
    assert [step.name for step in found(app).source.steps] == ["fill", "counts", "scale"]
    widget(app.number_input, "Principal components").set_value(4).run()
    assert found(app).X.shape == (120, 4)
    overrule(app, "Undo changes")
    raw = pd.read_csv(FIELDS / "counts_depth.csv").filter(like="gene")
    np.testing.assert_array_equal(overrule(app, "Leave them as they are").X, raw)


def test_the_order_of_answers_can_be_changed():
    app = previewing((FIELDS / "likert.csv").read_bytes())
    first, order = found(app).X, widget(app.text_area, "Ordered answers")
    order.set_value(" < ".join(order.value.split(" < ")[::-1])).run()
    np.testing.assert_array_equal(found(app).X, 6 - first)
    widget(app.text_area, "Ordered answers").set_value("Low < High").run()
    assert found(app) is None and "No feature has" in app.error[0].value
    widget(app.text_area, "Ordered answers").set_value("").run()
    assert found(app).X.shape == (150, sum(len(set(column)) for column in first.T))


def test_the_columns_of_a_long_table_can_be_chosen():
    app = previewing((FIELDS / "long.csv").read_bytes())
    samples, variables = (widget(app.multiselect, it).value for it in ("Samples", "Variables"))
    widget(app.multiselect, "Samples").set_value(variables).run()
    found(app)
    widget(app.multiselect, "Variables").set_value(samples).run()
    assert found(app).X.shape == (14, 36)
    widget(app.selectbox, "Layout").set_value("rows").run()
    assert found(app).X.shape == (504, 1)
