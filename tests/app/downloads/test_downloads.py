"""The downloads' content, and that each script gives the result that it promises."""

import io
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
import streamlit as st

from mvu_app.downloads import files
from mvu_app.downloads.snippet import script
from mvu_app.upload.state import Upload
from mvu_engine import METHODS, load_dataset
from mvu_engine.comparison import evaluate
from mvu_engine.tables.writer import coordinate_columns
from tests.app.conftest import figures


def fitted(data, names):
    calls = {METHODS[name].title: METHODS[name].source(n_neighbors=5) for name in names}
    return calls, {METHODS[name].title: evaluate(data, name, 2, 5).embedding for name in names}


def assert_reproduces(code, expected):
    namespace = {}
    exec(code, namespace)
    assert list(namespace["embeddings"]) == list(expected)
    for name, embedding in expected.items():
        np.testing.assert_allclose(namespace["embeddings"][name], embedding, atol=1e-6)


@pytest.fixture
def offers(monkeypatch):
    """By label, what each download button of the page would build."""
    found = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, *_, **__: found.update({label: data})
    )
    return found


def rows_that_the_script_gives(offers):
    exec(offers["Python script"](), namespace := {})
    found = pd.DataFrame(coordinate_columns(namespace["embeddings"]))
    rows = pd.read_csv(io.BytesIO(offers["CSV"]()))
    placed = rows.filter(regex=r"dim\d$").dropna().reset_index(drop=True)
    pd.testing.assert_frame_equal(found, placed, atol=1e-5)
    return rows


@pytest.mark.parametrize(
    ("page", "parameters"),
    [
        ("mvu", {"isometry": "at_most", "k": 4, "dims": 3, "noise": 0.05, "seed": 3}),
        ("kernels", {"tab": "all"}),
        ("kernels", {"tab": "graph"}),
        ("kernels", {"tab": "roweis", "data": "iris"}),
        ("compare", {"methods": "tsne,colored"}),
        ("supervised", {"tab": "one", "method": "colored"}),
        ("supervised", {"tab": "side", "side": 2}),
        ("out-of-sample", {"gamma": 2, "held": 30, "split": 5}),
        ("variants", {"tab": "conformal"}),
        ("variants", {"tab": "landmark"}),
    ],
    ids=str,
)
def test_a_pages_script_gives_the_rows_that_it_offers(page, parameters, open_page, offers):
    open_page(page, **{"data": "s_curve", "n": 50} | parameters)
    rows = rows_that_the_script_gives(offers)
    if "Kernel as CSV" in offers:
        kernel = np.loadtxt(io.BytesIO(offers["Kernel as CSV"]()), delimiter=",")
        assert kernel.shape == (len(rows), len(rows))


def test_new_rows_come_in_their_own_table_with_a_script(
    open_page, settle, offers, tmp_path, monkeypatch
):
    def upload(field, name, frame):
        frame.to_csv(name, index=False)
        app.file_uploader[field].set_value((name, (tmp_path / name).read_bytes(), "text/csv"))
        settle(app)

    monkeypatch.chdir(tmp_path)
    app = open_page("out-of-sample", data="helix", n=25, tab="new", bandwidth=2, eta=1e-4)
    exec(offers["Python script"](), namespace := {})
    assert namespace["embeddings"]["MVU"].shape == (29, 2) and "CSV" not in offers
    known = pd.DataFrame(load_dataset("helix", 25).X * [1, 1, 100], columns=list("xyz"))
    upload(1, "new.csv", known[list("zxy")].assign(remark="new"))
    rows_that_the_script_gives(offers)
    # Now the new rows equal the training rows, and are scaled as those are.
    upload(0, "known.csv", known)
    assert app.file_uploader[1].value is None  # The second file belonged to the helix.
    upload(1, "new.csv", known[list("zxy")].assign(remark="new"))
    assert list(rows_that_the_script_gives(offers)) == [*"zxy", "remark", "dim1", "dim2", "far"]


def test_training_rows_are_downloaded_beside_the_held_out_ones(open_page, offers):
    open_page("out-of-sample", data="helix", n=25, held=20)
    rows = rows_that_the_script_gives(offers)
    assert rows.notna().all(axis=None) and rows["held_out"].sum() == 5


def test_the_validation_script_prints_both_maps_errors(open_page, offers, capsys):
    open_page("out-of-sample", data="helix", n=25, tab="validation")
    exec(offers["Python script"](), {})
    assert capsys.readouterr().out.count("errors=array") == 2


def test_the_transduction_script_gives_the_pages_weights_and_accuracy(open_page, offers):
    app = open_page("sdp", tab="transduction", data="iris", n=30, splits=1, hidden=70, c=0.1)
    exec(offers["Python script"](), namespace := {})
    (run,) = namespace["runs"]
    assert app.metric[0].value == f"{run.accuracy:.1%}"
    np.testing.assert_allclose(figures(app)[1]["data"][0]["x"], run.model.weights_, atol=0.0051)


def test_script_for_data_that_a_page_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = load_dataset("iris", 30)
    data = replace(data, X=data.X**2)
    calls, expected = fitted(data, ["roweis"])
    (tmp_path / "rows.csv").write_bytes(files.rows_file(data, coordinate_columns(expected), "csv"))
    assert_reproduces(script(data, calls, None, "rows.csv"), expected)


def test_script_for_an_upload_repeats_every_override(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = np.random.default_rng(0).integers(1, 99, (20, 3))
    text = "it's \\ x:y:z:k\n-9:1:2:a\n7,5:9:2:\n" + "".join(
        f"{x},5:{y}:{z}:{'ab'[x % 2]}\n" for x, y, z in rows
    )
    (tmp_path / "it's.txt").write_text(text)
    upload = Upload("it's.txt", reading={"separator": ":", "missing_values": ["-9"]})
    upload.read(text.encode())
    upload.choices |= {"features": upload.columns[:2], "scaling": "range", "missing": "impute"}
    upload.prepare()
    calls, expected = fitted(upload.prepared.dataset, ["pca", "fisher", "roweis"])
    assert_reproduces(script(upload.prepared.dataset, calls, upload, "absent.csv"), expected)


@pytest.mark.parametrize(
    ("layout", "metric"), [("columns", "cosine"), ("similarities", "precomputed")]
)
def test_script_repeats_layout_metric_and_labels_file(layout, metric, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    X = load_dataset("helix", 20).X + 5
    np.savetxt("m.csv", X.T if layout == "columns" else X @ X.T, delimiter=",")
    (tmp_path / "kinds.txt").write_text("cat\ndog\n" * 10)
    upload = Upload("m.csv", metric="cosine")
    labels = ("kinds.txt", (tmp_path / "kinds.txt").read_bytes())
    upload.change({"layout": layout, "labels": labels})
    upload.read((tmp_path / "m.csv").read_bytes())
    data = upload.prepared.dataset
    assert (data.metric, data.n_rows, data.labels[1]) == (metric, 20, "dog")
    call = METHODS["isomap"].source(n_neighbors=5, metric=metric)
    expected = {"Isomap": evaluate(data, "isomap", 2, 5).embedding}
    assert_reproduces(script(data, {"Isomap": call}, upload, "absent.csv"), expected)


@pytest.mark.parametrize(
    ("format", "read"), [("csv", pd.read_csv), ("xlsx", partial(pd.read_excel, engine="openpyxl"))]
)
def test_built_in_rows_embedded_twice(format, read):
    data = load_dataset("swiss_roll", 12)
    embeddings = {"A": np.ones((12, 1)), "B": np.arange(-3.0, 9)[:, None]}
    frame = read(io.BytesIO(files.rows_file(data, coordinate_columns(embeddings), format)))
    assert list(frame) == ["x", "y", "z", "true1", "true2", "A dim1", "B dim1"]
    np.testing.assert_allclose(frame.iloc[:, :5], np.hstack([data.X, data.truth]))
    assert frame["B dim1"].tolist() == list(range(-3, 9))


def test_kernel():
    kernel = np.random.default_rng(0).normal(size=(4, 4))
    found = np.loadtxt(io.BytesIO(files.kernel_file(lambda: kernel)), delimiter=",")
    np.testing.assert_allclose(found, kernel, rtol=1e-11)


@pytest.mark.parametrize("is_printed", [0, 1])
def test_beside_a_printed_result_the_downloads_say_which_they_hold(open_page, is_printed):
    app = open_page(data="s_curve", n=30, tab="embedding", printed=is_printed)
    said = any("hold the corrected result" in caption.value for caption in app.caption)
    assert said == is_printed
