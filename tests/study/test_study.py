import io

import numpy as np
import pandas as pd
import pytest

from mvu_engine import InputError, Run, Study, compare, explain, load_dataset, read_table
from mvu_engine.tables import prepare

IRIS = load_dataset("iris")
FRAME = pd.DataFrame(IRIS.X[::3], columns=["a", "b", "c", "d"]).assign(
    species=IRIS.labels[::3], remark=[f"note {at % 7}" for at in range(50)]
)
FRAME.loc[4, "b"] = np.nan
CSV = FRAME.to_csv(index=False).encode()


def forms(tmp_path):
    (tmp_path / "iris.csv").write_bytes(CSV)
    table = read_table(CSV)
    prepared = prepare(table, label="species")
    paths = tmp_path / "iris.csv", str(tmp_path / "iris.csv")
    return [*paths, CSV, FRAME, table, prepared, prepared.dataset]


def test_every_function_takes_data_in_every_form(tmp_path):
    first = Study(CSV).add("pca")
    for source in forms(tmp_path):
        (result,) = compare(source, "pca")
        np.testing.assert_allclose(result.embedding, first.embedding)
        assert list(explain.column_frame(source)) == list(FRAME)
        assert explain.score_columns(source, ["a", "c"]).scores.values["label_accuracy"] > 0.8
        assert "pca" in explain.opening_methods(source)
        assert len(read_table(source)) == 50


def test_a_frame_has_the_embedded_rows_under_their_ids():
    study = Study(FRAME)
    study.add("pca"), study.add("isomap", k=5), study.add("isomap:k=8")
    frame = study.frame()
    assert list(frame.index) == [at for at in range(50) if at != 4]
    pd.testing.assert_frame_equal(frame[list(FRAME)], FRAME.drop(4), check_dtype=False)
    assert list(frame)[6::2] == ["pca dim1", "isomap:k=5 dim1", "isomap:k=8 dim1"]
    np.testing.assert_array_equal(frame["isomap:k=8 dim2"], study.results[2].embedding[:, 1])
    assert list(study.scores().index) == ["PCA", "Isomap, k = 5", "Isomap, k = 8"]


def test_the_same_work_is_not_done_twice():
    study = Study(IRIS.X)
    assert study.add("isomap") is study.add(Run("isomap", k=10)) and len(study.results) == 1


def test_a_subset_keeps_ids_columns_and_says_what_it_left_out():
    study = Study(CSV)
    study.set_column("group", np.where(study.data.ids < 25, "low", "high"))
    part = study.subset(study.data.labels != "setosa").subset([0, 1, 2, 20])
    assert list(part.data.ids) == [17, 18, 19, 37] and part.parent.parent is study
    assert list(part.frame()["group"]) == ["low", "low", "low", "high"]
    assert list(part.frame()["remark"]) == list(FRAME["remark"][[17, 18, 19, 37]])
    assert "16 of 49 rows: lines 2, 3, 4, 5, 7" in part.data.notes[-2]
    written = io.BytesIO()
    part.add("pca"), part.write_rows(written)
    rows = pd.read_csv(io.BytesIO(written.getvalue()))
    assert list(rows["pca dim1"].dropna().index) == [17, 18, 19, 37] and len(rows) == 50


@pytest.mark.parametrize("rows", [[0, 1], [0, 1, 49], [-1, 2, 3], [0.5, 1, 2], [True, False]])
def test_a_subset_needs_rows_that_exist(rows):
    with pytest.raises(InputError, match="rows"):
        Study(CSV).subset(rows)


def test_another_preparation_keeps_the_view_the_groups_and_the_subset():
    study = Study(CSV)
    study.set_column("group", study.data.ids.astype(str))
    part = study.subset(range(10))
    part.view["color"] = "a"
    again = part.with_data(prepare(study.data.table, ["a", "c"]).dataset)
    assert again.view == {"color": "a"} and again.data.X.shape == (10, 2)
    assert list(again.data.added["group"]) == [*map(str, part.data.ids)]
    assert again.parent.data.n_rows == 50 and again.parent.data.added["group"][4] is None


def test_a_change_of_columns_can_be_undone():
    study = Study(IRIS.X[:5])
    study.set_column("group", [1, 1, 2, 2, 2]), study.set_column("group", None)
    study.undo()
    assert list(study.frame()["group"]) == [1, 1, 2, 2, 2]
    study.undo()
    assert not study.can_undo and "group" not in study.frame()


def test_the_methods_paragraph_names_every_setting_and_its_sources(pytestconfig):
    study = Study(CSV, scaling="standard")
    study.add("mvu", k=5), study.add("diffusion", t=4)
    text = study.methods_text()
    for part in (
        "49 of the 50 rows",
        '4 features ("a", "b", "c", "d")',
        "scaled to mean 0 and variance 1",
        "MVU (Weinberger and Saul, 2006) was run in 2 dimensions, with k = 5, edge lengths soft",
        "with k = 10, t = 4 and α = 1",
        f"NumPy {np.__version__}",
    ):
        assert part in text
