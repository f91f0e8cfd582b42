"""Only one test runs umap-learn, which takes many seconds to compile itself."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.manifold import trustworthiness
from sklearn.neighbors import KNeighborsClassifier

from mvu_engine import METHODS, UMAP, InputError, load_dataset

WINE = load_dataset("wine")
X = WINE.X


def test_without_the_package_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "umap", None)
    with pytest.raises(InputError, match="pip install umap-learn"):
        UMAP().fit(X)


@pytest.mark.slow
def test_the_package_is_not_imported_before_a_fit():
    code = "import sys, mvu_engine as e; e.METHODS['umap'].build(); e.METHODS['umap'].missing; "
    subprocess.run([sys.executable, "-c", code + "assert 'umap' not in sys.modules"], check=True)


@pytest.mark.slow
@pytest.mark.skipif(bool(METHODS["umap"].missing), reason="umap-learn is not installed")
def test_it_keeps_neighbours_of_any_kind_of_data():
    model = UMAP().fit(X[::2])
    np.testing.assert_allclose(model.transform(X[::2]), model.embedding_, atol=1e-6)
    voter = KNeighborsClassifier().fit(model.embedding_, WINE.labels[::2])
    assert voter.score(model.transform(X[1::2]), WINE.labels[1::2]) > 0.85
    for rows, metric in ((1e30 * X, "euclidean"), (cdist(X, X), "precomputed")):
        assert trustworthiness(X, UMAP(metric=metric).fit_transform(rows)) > 0.94
    Y = UMAP(metric="cosine").fit_transform(sparse.csr_array(np.vstack([X, 2 * X[:1]])))
    assert np.array_equal(Y[-1], Y[0])
    assert trustworthiness(X, Y[:-1], metric="cosine") > 0.94
    tiny = UMAP(3).fit(X[:3])
    assert np.isfinite(tiny.embedding_).all()
    assert "lowered to 2" in tiny.notes_[-1]
