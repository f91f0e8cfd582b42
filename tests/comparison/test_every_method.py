"""Every method of the registry, on data that breaks the textbook recipes."""

import numpy as np
import pytest

from mvu_engine import METHODS
from mvu_engine.comparison import evaluate
from mvu_engine.datasets import Dataset

FAULTS = ("duplicates", "gaps", "low_rank")


def awkward(faults):
    X = np.random.default_rng(0).normal(size=(24, 3))
    if "gaps" in faults:
        X[8:] += 100
        X[16:, 0] += 300
    if "low_rank" in faults:
        X = X[:, :1] * [1, 2, 3]
    if "duplicates" in faults:
        X = np.vstack([X, X[:5], np.repeat(X[:1], 8, axis=0)])
    labels = np.array(["a", "b", "c"])[np.arange(len(X)) // 4 % 3]
    return Dataset("", "", X, labels=labels, actions=np.arange(len(X) - 1) // 6, n_neighbors=4)


@pytest.mark.slow
@pytest.mark.parametrize("faults", [*zip(FAULTS), FAULTS], ids="+".join)
@pytest.mark.parametrize("method", METHODS)
def test_one_finite_row_comes_out_for_each_row(method, faults):
    if METHODS[method].missing:
        pytest.skip(METHODS[method].missing)
    data, width = awkward(faults), 5 if "low_rank" in faults else 2
    result = evaluate(data, method, width, 4)
    Y = result.embedding
    assert Y.shape == (len(data.X), width)
    assert np.isfinite(Y).all()
    assert np.ptp(Y[:, 0]) > 0
    assert np.isfinite(list(result.scores.values.values())).all()
    if "duplicates" in faults:
        np.testing.assert_allclose(Y[24:29], Y[:5], atol=1e-12 * np.abs(Y).max())
    # Within-class MVU has another graph, in which a class's neighbours reach across these gaps.
    if "gaps" in faults and METHODS[method].uses_neighbors and method != "within_class":
        assert any("3 connected components" in note for note in result.notes)
