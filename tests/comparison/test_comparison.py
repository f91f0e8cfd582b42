import os
from dataclasses import replace

import joblib
import numpy as np
import pytest
from sklearn.decomposition import PCA

from mvu_engine import MVU, compare, comparison, load_dataset, sweep
from mvu_engine.quality import disparity


@pytest.fixture(scope="module")
def curve():
    return load_dataset("s_curve", 80)


def by_method(results):
    return {result.method: result for result in results}


def test_results_are_those_of_the_estimators(curve):
    results = by_method(compare(curve, ["pca", "mvu"], n_neighbors=5))
    pca, mvu = results["pca"], results["mvu"]
    assert disparity(PCA(2).fit_transform(curve.X), pca.embedding) < 1e-12
    np.testing.assert_allclose(mvu.embedding, MVU(n_neighbors=5).fit_transform(curve.X))
    assert (pca.n_neighbors, pca.status, mvu.n_neighbors, mvu.status) == (None, None, 5, "optimal")
    assert mvu.scores.values["disparity"] == disparity(curve.truth, mvu.embedding)


def test_mvu_loses_to_tsne_on_digits():
    results = by_method(compare(load_dataset("digits", 120), ["mvu", "tsne"]))
    for measure in ("trustworthiness", "label_accuracy"):
        assert results["tsne"].scores.values[measure] > results["mvu"].scores.values[measure]


def test_results_arrive_one_by_one_and_a_failure_sinks_nothing(curve, monkeypatch):
    begun, evaluate = [], comparison.evaluate

    def faulty(data, method, *rest):
        begun.append(str(method))
        return 1 / 0 if str(method) == "lle" else evaluate(data, method, *rest)

    monkeypatch.setattr(comparison, "evaluate", faulty)
    results = compare(curve.X, ["lle", "fisher", "pca"])
    assert "ZeroDivisionError" in next(results).error
    assert begun == ["lle"]
    assert "needs a class label" in next(results).error
    assert next(results).embedding.shape == (80, 2)


def test_a_sweep_finds_the_short_circuit():
    results = sweep(load_dataset("swiss_roll"), "isomap", n_neighbors=[6, 15])
    results = {result.n_neighbors: result for result in results}
    assert results[6].scores.values["disparity"] < 0.01
    assert results[15].scores.values["disparity"] > 0.2


def test_a_k_beyond_the_rows_joins_them_all_and_says_so(curve):
    (result,) = sweep(curve, "isomap", n_neighbors=[80])
    assert disparity(PCA(2).fit_transform(curve.X), result.embedding) < 1e-12
    assert "n_neighbors=80" in result.notes[0]


def test_missing_labels_are_no_class():
    data = load_dataset("iris", 60)
    labels = np.where(np.arange(60) % 2, "(missing)", data.labels)
    (result,) = compare(replace(data, labels=labels), "pca")
    assert result.scores.values["label_accuracy"] > 0.8


def test_bad_arguments_are_refused_before_any_work(curve):
    with pytest.raises(ValueError, match="method must be one of"):
        compare(curve, ["pca", "unheard_of"])
    with pytest.raises(ValueError, match="not 'pca'"):
        sweep(curve, "pca")
    with pytest.raises(ValueError, match="n_neighbors"):
        sweep(curve, n_neighbors=[4, 0])


def test_an_enclosing_joblib_configuration_decides_where_work_runs(curve):
    batches = []

    class Recording(joblib.parallel.ThreadingBackend):
        def submit(self, func, callback=None):
            batches.append(func)
            return super().submit(func, callback)

    with joblib.parallel_config(backend=Recording(), n_jobs=2):
        results = list(sweep(curve, "isomap", n_neighbors=[4, 5, 6]))
    assert sorted(result.n_neighbors for result in results if not result.error) == [4, 5, 6]
    assert len(batches) == 3


@pytest.mark.slow
def test_a_dead_worker_sinks_only_its_own_method(curve):
    class Fatal:
        """Ends the worker that tries to read it as actions."""

        def __array__(self, *args, **kwargs):
            os._exit(1)

        __len__ = __iter__ = __array__

    results = by_method(compare(replace(curve, actions=Fatal()), ["are", "pca"], n_jobs=2))
    assert "killed" in results["are"].error
    assert results["pca"].embedding.shape == (80, 2)
