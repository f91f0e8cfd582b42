"""`Study.place` and `mvu place`, on rows whose places and classes are known."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_iris, load_wine, make_blobs
from sklearn.decomposition import PCA
from sklearn.neighbors import KNeighborsClassifier

from mvu_engine import METHODS, DataNotice, InputError, Study, load_dataset
from mvu_engine.cli.place import main
from mvu_engine.out_of_sample.placer import Placer
from mvu_engine.study.placing import placed_rows

IRIS = load_iris(as_frame=True)
FLOWERS = IRIS.data.set_axis(list("abcd"), axis=1).assign(species=IRIS.target_names[IRIS.target])
OLD, NEW = FLOWERS[FLOWERS.index % 5 > 0], FLOWERS[::5].reset_index(drop=True)


def study_of(source, *methods, **options):
    study = Study(source, **options)
    for method in methods:
        study.add(method)
    return study


def reopened(study):
    study.save(file := io.BytesIO())
    return Study.open(file.getvalue())


def coordinates(frame):
    return frame.filter(regex=r" dim\d$").to_numpy(float)


@pytest.fixture(scope="module")
def flowers():
    return study_of(OLD, "pca", "tsne", scaling="standard")


@settings(max_examples=12)
@given(d=st.sampled_from([3, 200]), is_sparse=st.booleans(), shift=st.sampled_from([0, 1e6]))
def test_pca_is_exact(d, is_sparse, shift):
    X = np.random.default_rng(d).normal(size=(50, d)) * np.linspace(1, 3, d)
    X[1], X[-1] = X[0], 40 * X[-1]
    X = X * (X > 0) if is_sparse else X + shift
    form = sparse.csr_array if is_sparse else np.array
    study, pca = study_of(form(X[:40]), "pca"), PCA(2, svd_solver="full").fit(X[:40])
    signs = np.sign((pca.transform(X[:40]) * study.results[0].embedding).sum(axis=0))
    placed = study.place(form(X[40:]))
    np.testing.assert_allclose(coordinates(placed), pca.transform(X[40:]) * signs, atol=1e-5)
    assert placed["far"].iloc[-1] and placed["group"].isna().all()


@pytest.mark.parametrize("method", ["lpp", "roweis"])
def test_other_projections_agree_with_their_estimators(method):
    wine = load_dataset("wine")
    study, new = study_of(wine.take(np.arange(0, 178, 9)), method), wine.X[1::9]
    expected = study.results[0].run.fit(study.data).transform(new)
    np.testing.assert_allclose(coordinates(study.place(new)), expected, atol=1e-6)


def test_a_sheet_s_new_rows_land_on_their_true_coordinates():
    roll = load_dataset("swiss_roll", 700, sampling="random")
    placed, rule = Placer(roll.X[:600], roll.X[600:]).coordinates(roll.truth[:600])
    assert rule == "eigenfunctions" and abs(placed - roll.truth[600:]).mean() < 0.02


def test_no_row_lands_between_clusters_that_a_picture_tore_apart():
    X, y = make_blobs(400, 5, centers=4, cluster_std=2.5, random_state=0)
    Y = X[:, :2] + 100 * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[y]
    placed, rule = Placer(X[:300], X[300:]).coordinates(Y[:300])
    assert rule == "median" and np.quantile(cdist(placed, Y[:300]).min(axis=1), 0.97) < 3
    assert KNeighborsClassifier().fit(Y[:300], y[:300]).score(placed, y[300:]) > 0.93


@pytest.mark.slow
def test_every_method_places_alike_after_reopening():
    study = study_of(OLD[::2])
    for name, method in METHODS.items():
        if method.needs != "actions" and not method.extra:
            study.add(name)
    placed = study.place(NEW)
    assert coordinates(placed).shape == (30, 2 * len(study.results))
    assert np.isfinite(coordinates(placed)).all()
    pd.testing.assert_frame_equal(reopened(study).place(NEW), placed, check_exact=True)
    np.testing.assert_allclose(
        coordinates(study.place(OLD[::2])), coordinates(study.frame()), atol=1e-6
    )


def test_the_user_s_own_columns_take_new_rows():
    study = study_of(OLD.assign(u=OLD.a + OLD.b, v=OLD.c - 1), features=list("abcd"))
    study.add_columns(["u", "v"])
    np.testing.assert_allclose(
        coordinates(study.place(NEW)).T, [NEW.a + NEW.b, NEW.c - 1], atol=1e-9
    )


def test_rows_get_their_class_by_name_and_a_far_row_gets_none(flowers):
    new = NEW[["d", "c", "species", "b", "a"]].assign(group="mine")
    new.loc[3, "c"] = 40
    placed = flowers.place(new)
    assert list(placed)[5:10] == ["group_2", "group", "agreement", "far", "pca dim1"]
    assert (
        placed.index[placed.far].tolist() == [3]
        and placed.loc[3, ["group", "agreement"]].isna().all()
    )
    assert 'Check "c"' in " ".join(placed.attrs["notes"])
    near = placed.drop(3)
    assert (near.group == near.species).mean() > 0.9
    X = (NEW.drop(3)[list("abcd")] - OLD[list("abcd")].mean()) / OLD[list("abcd")].std(ddof=0)
    voters = KNeighborsClassifier(10).fit(flowers.data.X, flowers.data.labels)
    assert abs(near.agreement - voters.predict_proba(X.to_numpy()).max(axis=1)).mean() < 0.02


def test_one_named_selection_does_not_take_every_row(flowers):
    study = flowers.copy()
    study.set_column("group", np.where(study.data.labels == "setosa", "small", None))
    placed = study.place(NEW)
    assert placed.group[:10].eq("small").all() and placed.group[10:].isna().all()
    assert (placed["class"] == placed.species).mean() > 0.9


def test_a_row_with_a_gap_stays_and_can_be_imputed(flowers):
    new = NEW.assign(b=NEW.b.mask(NEW.index == 2))
    with pytest.warns(DataNotice, match="Left out 1 of 30"):
        placed = flowers.place(new)
    assert len(placed) == 30 and placed.loc[2, "group":].isna().all()
    expected = flowers.place(new.fillna(OLD.b.median()))
    np.testing.assert_allclose(
        coordinates(flowers.place(new, missing="impute")), coordinates(expected)
    )


def test_new_rows_come_in_any_form(flowers):
    expected, values = coordinates(flowers.place(NEW)), NEW[list("abcd")].to_numpy()
    for source in (values, values.tolist(), Study(NEW, scaling="range").data):
        np.testing.assert_allclose(coordinates(flowers.place(source)), expected)
    np.testing.assert_allclose(coordinates(flowers.place(NEW[:1])), expected[:1])
    with pytest.warns(DataNotice, match="in order"):
        untitled = flowers.place(NEW.to_csv(header=False, index=False).encode())
    np.testing.assert_allclose(coordinates(untitled), expected)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (NEW.drop(columns=["a", "c"]), {}, 'no column "a", "c"'),
        (np.ones((2, 3)), {}, "4 columns"),
        ([["x"] * 4], {}, "array of numbers"),
        (NEW, {"scaling": "none"}, "as the old were"),
        (NEW, {"missing": "guess"}, "drop, impute"),
    ],
)
def test_bad_input_is_named(flowers, source, options, words):
    with pytest.raises(InputError, match=words):
        flowers.place(source, **options)


def test_wine_is_placed_from_its_own_units_or_standardised():
    study, measured = study_of(load_dataset("wine"), "pca"), load_wine(as_frame=True).data
    standardised = pd.DataFrame(study.data.X, columns=measured.columns)
    for frame in (measured, standardised):
        placed = study.place(frame)
        np.testing.assert_allclose(coordinates(placed), study.results[0].embedding, atol=1e-9)
        assert not placed.far.any()
    assert study.place(measured, units="standardised").far.all()
    assert not study.place(measured.assign(hue=[np.nan] + [1] * 177), missing="impute").far.any()


def test_distances_are_matched_by_the_samples_names_also_in_a_subset():
    X, names = np.random.default_rng(0).uniform(size=(45, 2)), [f"s{at}" for at in range(45)]
    D = pd.DataFrame(cdist(X, X), names, names)
    study = Study(D.iloc[:40, :40].to_csv().encode()).subset(np.arange(5, 40))
    Y = study.add("mds").embedding
    placed = study.place(D.iloc[40:, 39::-1].to_csv().encode())
    np.testing.assert_allclose(cdist(coordinates(placed), Y), D.iloc[40:, 5:40], atol=0.01)
    np.testing.assert_allclose(
        coordinates(study.place(D.iloc[40:, 5:40].to_numpy())), coordinates(placed)
    )


def test_held_out_penguins(shared):
    birds = pd.read_csv(shared / "tables" / "penguins_raw.csv").dropna(subset="Body Mass (g)")
    new, sizes = birds.sample(30, random_state=0), [*birds.filter(regex=r"\((mm|g)\)")]
    study = study_of(
        birds.drop(new.index), "mvu", "elastic", "tsne", features=sizes, label="Species"
    )
    placed = placed_rows(reopened(study), new.drop(columns="Species"))
    assert np.mean(placed.votes()["group"] == new.Species) > 0.95 and not placed.far.any()
    for result, places in zip(study.results, placed.places.coordinates, strict=True):
        around = KNeighborsClassifier().fit(result.embedding, study.data.labels)
        assert around.score(places, new.Species) > 0.9


def test_the_command(flowers, tmp_path, capsys):
    work, new, out = (str(tmp_path / name) for name in ("work.mvu", "new.csv", "out.csv"))
    flowers.save(work)
    rows = NEW.assign(b=NEW.b.mask(NEW.index == 2), c=NEW.c.mask(NEW.index == 4, 90))
    rows.to_csv(new, index=False)
    assert main([work, new, "-o", out]) == 0
    said, written = capsys.readouterr().err, pd.read_csv(out)
    assert "--missing impute" in said and "Warning: Far from the old rows: 1 of 29 (line 6)" in said
    assert len(written) == 30 and written.group.isna().tolist() == [
        at in (2, 4) for at in range(30)
    ]
    assert main([work, new, "-o", out, "--missing", "impute"]) == 0
    expected = flowers.place(rows, missing="impute")
    np.testing.assert_allclose(coordinates(pd.read_csv(out)), coordinates(expected))
    for arguments in ([new, new], [work, work], [work, new, "-o", work]):
        assert main(arguments) == 2
