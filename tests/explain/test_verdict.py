"""The verdict claims what the scores show, and nothing of noise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import trustworthiness

from benchmarks import truth
from benchmarks.known_truth import GROUPS, NOISE
from mvu_engine import InputError, Run, compare, load_dataset, read_table
from mvu_engine.comparison import titles
from mvu_engine.datasets import Dataset
from mvu_engine.explain import (
    check_stability,
    check_structure,
    opening_methods,
    score_columns,
    verdict,
)
from mvu_engine.tables import as_dataset, prepare


def findings(data, methods, **extra):
    return {it.topic: it for it in verdict(data, compare(data, methods), **extra)}


def test_on_the_curve_mvu_wins_and_two_dimensions_suffice():
    found = findings(load_dataset("s_curve", 150), ["pca", "mvu", "fisher"])
    assert found["True shape"].best == found["Distances"].best == ("MVU",)
    assert "large enough to matter" in found["True shape"].text
    assert "MVU's spectrum needs 2 dimensions" in found["Dimensions"].text


def test_equal_pictures_are_level_and_a_method_given_the_labels_cannot_win():
    found = findings(load_dataset("iris"), ["pca", "mds", "roweis"])
    assert set(found["Classes"].best) == {"PCA", "MDS"}
    assert "too small to matter" in found["Classes"].text


def test_noise_with_random_labels_has_neither_structure_nor_classes():
    noise = load_dataset("noise")
    labels = np.random.default_rng(0).integers(3, size=noise.n_rows)
    found = findings(Dataset("", "", noise.X, labels=labels), ["pca", "isomap"])
    assert found["Structure"].text.startswith("No evidence of structure")
    assert found["Classes"].text.startswith("No picture clearly separates")


@pytest.mark.parametrize("shape", [(25, 3), (100, 2), (200, 30)])
@pytest.mark.parametrize("draw", ["normal", "random", "exponential", "standard_cauchy"])
def test_independent_columns_are_no_structure(shape, draw):
    X = getattr(np.random.default_rng(0), draw)(size=shape)
    assert check_structure(Dataset("", "", X)).found is False


@pytest.mark.parametrize("name", ["swiss_roll", "sphere", "wine", "digits"])
def test_shapes_and_measurements_are_structure(name):
    assert check_structure(load_dataset(name, 150)).found


def test_groups_in_one_column_are_structure():
    X = np.random.default_rng(0).normal(size=(200, 4))
    X[:100, 2] += 10
    assert check_structure(Dataset("", "", X)).split_column == "x3"


def test_a_plane_is_stable_and_round_noise_is_not():
    X = np.random.default_rng(0).normal(size=(100, 30))
    flat = Dataset("", "", X * [9, 6, *[0.1] * 28])
    steady, unsteady = (check_stability(data, "pca") for data in (flat, Dataset("", "", X)))
    assert steady.disparity < 0.001 and unsteady.disparity > 0.2
    assert "changed little for PCA" in findings(flat, ["pca"], stability=[steady])["Stability"].text


def test_distances_alone_open_with_mds_and_get_a_verdict():
    iris = load_dataset("iris", 60)
    data = Dataset("", "", squareform(pdist(iris.X)), labels=iris.labels, metric="precomputed")
    assert opening_methods(data)[0] == "mds" and "elastic" in opening_methods(data)
    found = findings(data, ["mds"], stability=[check_stability(data, "mds")])
    assert found["Classes"].best == ("MDS",) and "Stability" in found


def test_two_columns_are_scored_like_any_embedding():
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 5)), columns=list("abcuv"))
    rows = rows.assign(kind="x", gap=rows["u"].mask(rows.index == 3))
    prepared = prepare(read_table(rows.to_csv(index=False).encode()), list("abc"), scaling="none")
    expected = trustworthiness(rows[list("abc")], rows[["v", "a"]], n_neighbors=10)
    own = score_columns(prepared, ["v", "a"])
    assert own.scores.values["trustworthiness"] == pytest.approx(expected)
    for columns, cause in ((["u", "kind"], "numbers"), (["u", "gap"], "1 row"), (["u"], "two")):
        with pytest.raises(InputError, match=cause):
            score_columns(prepared, columns)


@pytest.mark.parametrize("kind", NOISE)
def test_no_kind_of_noise_is_structure(kind):
    assert check_structure(NOISE[kind](np.random.default_rng(1))).found is False


@pytest.mark.parametrize("kind", GROUPS)
def test_every_kind_of_groups_is_structure(kind):
    assert next(truth.findings(kind, range(20)))


def test_a_category_in_noise_is_named_and_is_no_evidence():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(size=(200, 4))).add_prefix("v")
    data = as_dataset(rows.assign(site=rng.choice(list("ABC"), 200)), features=[*rows, "site"])
    text = findings(data, ["pca"])["Structure"].text
    assert text.startswith("No evidence of structure") and 'coding of "site"' in text


def test_labels_that_differ_never_stand_beside_no_evidence():
    X = np.random.default_rng(0).normal(size=(200, 3))
    found = findings(Dataset("", "", X * [3, 1, 1], labels=X[:, 0] > 0), ["pca"])
    assert found["Structure"].text.startswith("The classes differ")
    assert "faithful to noise" not in found["What not to read into it"].text


def tree(rng):
    """Five branches in a row, each leaving the one before it at its middle."""
    branch, along = rng.integers(5, size=300), rng.random(300)
    starts = np.tril(np.full((5, 5), 0.5), -1)
    return starts[branch] + np.eye(5)[branch] * along[:, None]


def broken_circle(rng):
    angles = np.linspace(0, 2 * np.pi - 0.35, 150)
    return np.column_stack([np.cos(angles), np.sin(angles), rng.normal(0, 0.001, 150)])


@pytest.mark.parametrize("shape", [tree, broken_circle])
def test_a_shape_that_mvu_forces_onto_a_line_does_not_need_one_dimension(shape):
    text = findings(shape(np.random.default_rng(0)), ["mvu"])["Dimensions"].text
    assert "needs 1 dimension" not in text and "no count of the data's" in text


def test_a_helix_does_need_one_dimension():
    t = np.linspace(0, 12, 150)
    helix = np.column_stack([np.cos(t), np.sin(t), t / 4])
    assert "needs 1 dimension " in findings(helix, ["mvu"])["Dimensions"].text


def test_two_dimensions_that_fall_short_are_not_said_to_hold_97_percent():
    data = load_dataset("iris", 60)
    result = replace(next(compare(data, ["mvu"])), eigenvalues=np.array([0.6, 0.368, 0.032]))
    assert "Two hold 96%" in {it.topic: it for it in verdict(data, [result])}["Dimensions"].text


def test_the_caution_on_sizes_names_the_worst_pictures_and_spares_the_faithful():
    found = findings(load_dataset("s_curve", 150), ["mvu", "laplacian", "lle"])
    caution = found["What not to read into it"].text.partition("size and density")[2]
    assert "Laplacian eigenmap" in caution and "LLE" in caution and "MVU" not in caution


def test_one_method_with_two_settings_is_told_apart():
    data, runs = load_dataset("iris", 60), [Run("isomap", k=5), Run("isomap", k=20)]
    found = findings(
        data, runs, stability=[check_stability(data, run, n_resamples=2) for run in runs]
    )
    for title in titles(list(compare(data, runs))):
        assert title in found["Neighbours"].text and title in found["Stability"].text
