import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.datasets import load_iris, make_circles
from sklearn.metrics.pairwise import linear_kernel, rbf_kernel, sigmoid_kernel
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mvu_engine import TooLargeError, TransductiveSVC
from mvu_engine.teaching.trials import hidden_label_trials
from tests.estimator_checks import assert_passes_estimator_checks

X, TRUTH = make_circles(60, noise=0.05, factor=0.4, random_state=0)
Y = np.where(np.arange(60) < 40, TRUTH, -1)
both_forms = pytest.mark.parametrize("form", ["qcqp", "sdp"])


@pytest.mark.slow
@both_forms
def test_labels_are_filled_in_and_new_rows_predicted(form):
    model = TransductiveSVC(form).fit(X, Y)
    new, truth = make_circles(2500, noise=0.05, factor=0.4, random_state=1)
    assert model.transduction_.tolist() == TRUTH.tolist()
    assert model.score(new, truth) > 0.99


def test_given_labels_are_kept_even_where_the_svm_disagrees():
    y = Y.copy()
    y[0] = 1 - y[0]
    model = TransductiveSVC().fit(X, y)
    assert model.transduction_[0] == y[0] != model.predict(X[:1])[0]


@pytest.mark.parametrize("gap", [-1, None, np.nan])
@pytest.mark.parametrize("container", [list, pd.Series])
def test_text_labels(gap, container):
    names = np.array(["outer", "inner"])[TRUTH].tolist()
    model = TransductiveSVC().fit(X, container(names[:40] + [gap] * 20))
    assert model.classes_.tolist() == ["inner", "outer"]
    assert model.transduction_.tolist() == names


@pytest.mark.slow
@both_forms
def test_three_classes_with_duplicate_rows(form):
    iris, truth = load_iris(return_X_y=True)
    iris, truth = np.tile(iris[::3], (2, 1)), np.tile(truth[::3], 2)
    model = TransductiveSVC(form).fit(iris, np.where(np.arange(100) % 3, truth, -1))
    assert model.status_ == "optimal"
    assert np.mean(model.transduction_ == truth) > 0.95


@pytest.mark.parametrize("scale", [1e-200, 1e-9, 1e9])
def test_default_kernels_ignore_units_offsets_and_constant_columns(scale):
    moved = np.column_stack([scale * (X + 100), np.full(60, 7.0)])
    model, plain = TransductiveSVC().fit(moved, Y), TransductiveSVC().fit(X, Y)
    assert model.weights_ == pytest.approx(plain.weights_, abs=1e-3)
    assert model.transduction_.tolist() == TRUTH.tolist()


@pytest.mark.slow
@both_forms
@pytest.mark.parametrize("value", [0, 1e12])
def test_a_zero_or_wild_row_harms_no_other(form, value):
    rows = np.vstack([X, [value, value]])
    for kernels in ("auto", "classic"):
        model = TransductiveSVC(form, kernels).fit(rows, np.append(Y, 1))
        assert model.transduction_[:60].tolist() == TRUTH.tolist()
        assert np.isfinite(model.decision_function(rows)).all()


@both_forms
def test_two_labelled_rows_in_one_column(form):
    model = TransductiveSVC(form).fit([[0], [1], [9], [10]], [3, -1, -1, 5])
    assert model.transduction_.tolist() == [3, 3, 5, 5]


@both_forms
def test_own_kernels_may_repeat(form):
    kernels = {"a": rbf_kernel, "b": rbf_kernel, "c": linear_kernel}
    model = TransductiveSVC(form, kernels).fit(X, Y)
    assert model.status_ == "optimal"
    assert model.transduction_.tolist() == TRUTH.tolist()


@pytest.mark.parametrize(
    ("settings", "rows", "y", "message"),
    [
        ({}, X, np.full(60, -1), "No row is labelled"),
        ({}, X, 2 * TRUTH - 1, "only one class.*-1 marks an unlabelled row"),
        ({}, X, Y[:10], "10 labels for 60 rows"),
        ({}, X, X[:, 0], "continuous"),
        ({}, X, np.arange(60), "60 classes"),
        ({}, X, np.array(["a", 1] * 30, dtype=object), "mix text and numbers"),
        ({}, np.ones((60, 2)), Y, "All rows are equal"),
        ({}, np.empty((0, 2)), [], "0 sample"),
        ({}, np.where(X > 1, np.nan, X), Y, "NaN"),
        ({"form": "lp"}, X, Y, "form must be one of"),
        ({"C": 0}, X, Y, "C must be a number above zero"),
        ({"kernels": {}}, X, Y, "kernels must be"),
        ({"kernels": "classic"}, 1e90 * X, Y, "not finite.*Rescale"),
        ({"kernels": {"tanh": sigmoid_kernel}}, X, Y, "'tanh' is not symmetric positive"),
        ({"kernels": {"one": lambda A, B: 1}}, X, Y, "one value for each pair"),
    ],
)
def test_bad_input_is_explained(settings, rows, y, message):
    with pytest.raises(ValueError, match=message):
        TransductiveSVC(**settings).fit(rows, y)


def test_size_limits_count_only_the_rows_that_a_form_holds():
    rows, truth = make_circles(6000, noise=0.05, factor=0.4, random_state=0)
    few = np.where(np.arange(6000) < 60, truth, -1)
    assert np.mean(TransductiveSVC().fit(rows, few).transduction_ == truth) > 0.99
    with pytest.raises(TooLargeError, match="form='qcqp'"):
        TransductiveSVC("sdp").fit(rows, few)
    with pytest.raises(TooLargeError, match="5,000 labelled rows"):
        TransductiveSVC().fit(rows, truth)


def test_trials_hide_labels_from_the_fit_and_spare_a_lone_row():
    y = np.append(np.random.default_rng(0).integers(2, size=58), [2, -1])
    trials = list(hidden_label_trials(TransductiveSVC(C=100.0), X, y, 0.5, 4))
    assert not any(trial.hidden[-2:].any() for trial in trials)
    # Labels drawn at random can be recovered only by a leak.
    assert np.mean([trial.accuracy for trial in trials]) < 0.7


def test_pipeline_clone_and_pickle():
    pipeline = clone(make_pipeline(StandardScaler(), TransductiveSVC())).fit(X, Y)
    assert pickle.loads(pickle.dumps(pipeline)).predict(X).tolist() == TRUTH.tolist()


@pytest.mark.slow
def test_cvxpy_is_imported_only_to_fit():
    code = "import sys, mvu_engine.transduction; sys.exit('cvxpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.slow
def test_estimator_checks():
    exceptions = {"check_classifiers_classes": "it names a class -1, which here means unlabelled"}
    assert_passes_estimator_checks(TransductiveSVC(), exceptions)
