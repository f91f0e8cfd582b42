"""What an axis follows, and what flatters a picture's classes."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr
from sklearn.decomposition import PCA

from mvu_engine import compare, load_dataset
from mvu_engine.datasets import Dataset
from mvu_engine.explain import verdict
from mvu_engine.explain.cautions import leak_warning, picture_cautions
from mvu_engine.quality.axes import check_axes
from mvu_engine.tables import as_dataset


def table(X, **more):
    return pd.DataFrame(X).add_prefix("v").assign(**more)


def followed(data):
    return {it.kind: it for it in check_axes(data, PCA(2).fit_transform(data.X))}


def test_an_axis_that_follows_the_total_is_reported_with_spearmans_correlation():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(1, 0.8, (150, 1)) * rng.random(40))
    data = as_dataset(counts)
    (found,) = followed(data).values()
    expected = spearmanr(PCA(1).fit_transform(counts)[:, 0], counts.sum(axis=1)).statistic
    assert (found.kind, found.where) == ("total", "dim1")
    assert found.correlation == pytest.approx(abs(expected))
    said = {it.topic: it.text for it in verdict(data, compare(data, ["pca"]))}
    assert "follows each row's total in PCA" in said["Axes"]


def test_drift_is_reported_but_a_file_sorted_by_class_is_not():
    X = np.random.default_rng(0).normal(size=(120, 4))
    assert not followed(as_dataset(table(X)))
    drifting = X + np.linspace(0, 5, 120)[:, None]
    assert "drift" in followed(as_dataset(table(drifting)))["order"].advice
    timed = table(X, clock=np.linspace(0, 60, 120))
    assert (
        '"clock"' in followed(as_dataset(timed, features=[*timed], scaling="none"))["order"].advice
    )
    classes = np.repeat([0, 1, 2], 40)
    by_class = table(X + 5 * classes[:, None], kind=np.array(list("abc"))[classes])
    assert not followed(as_dataset(by_class, label="kind"))


def test_rows_that_imputing_draws_to_the_middle_are_reported():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 2)) @ rng.normal(size=(2, 20))
    X[(np.arange(200) % 3 == 0)[:, None] & (rng.random(X.shape) < 0.85)] = np.nan
    assert "gaps" in followed(as_dataset(table(X), features=[*table(X)], missing="impute"))


@pytest.mark.parametrize("copy", ["kind", "code", "word"])
def test_a_label_among_the_features_is_named_under_any_coding(copy):
    rng = np.random.default_rng(0)
    kind = rng.integers(3, size=90)
    rows = table(
        rng.normal(size=(90, 3)), kind=kind, code=7 - 2 * kind, word=np.array([*"xyz"])[kind]
    )
    features = ["v0", "v1", "v2"]
    assert leak_warning(as_dataset(rows, features=features, label="kind")) is None
    data = as_dataset(rows, features=[*features, copy], label="kind")
    said = {it.topic: it for it in verdict(data, compare(data, ["pca"]))}
    assert f'"{copy}' in said["Classes"].text and not said["Classes"].best


@pytest.mark.parametrize("method", ["roweis", "colored"])
def test_a_supervised_method_is_at_chance_on_random_labels(method):
    X = np.random.default_rng(0).normal(size=(40, 100))
    data = Dataset("", "", X, labels=np.arange(40) % 2)
    (result,) = compare(data, [method])
    (note,) = picture_cautions(data, result.embedding, method)
    assert "On 40 held-out rows" in note and "gives 0.50. That is not clearly better" in note
    assert note in [it.text for it in verdict(data, [result])]


def test_real_classes_beat_chance_on_held_out_rows():
    iris = load_dataset("iris")
    (note,) = picture_cautions(iris, next(compare(iris, ["roweis"])).embedding, "roweis")
    assert "accuracy is 0.9" in note and "gives 0.3" in note and "not clearly" not in note
