import numpy as np
import pytest
from scipy.sparse.linalg import aslinearoperator
from sklearn.decomposition import PCA

from mvu_engine.eigen.kernel_pca import Factor, kernel_pca, suggest_dimension

FORMS = {
    "dense": lambda X: X @ X.T,
    "factor": Factor,
    "operator": lambda X: aslinearoperator(X @ X.T),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("n", "unit"), [(30, 1.0), (400, 1e-9)])
def test_every_form_of_a_weighted_kernel_gives_pca_of_the_repeated_rows(form, n, unit):
    rng = np.random.default_rng(0)
    X, weights = (5 + rng.standard_normal((n, 4)) * [4, 3, 2, 1]) * unit, rng.integers(1, 4, n)
    pca = PCA(3).fit(np.repeat(X, weights, axis=0))
    found = kernel_pca(FORMS[form](X), 3, weights.astype(float), 3)
    np.testing.assert_allclose(found.eigenvalues, pca.singular_values_**2)
    np.testing.assert_allclose(abs(found.embedding), abs(pca.transform(X)), atol=1e-6 * unit)
    assert (found.embedding.max(axis=0) >= -0.999 * found.embedding.min(axis=0)).all()


def test_negative_eigenvalues_are_reported_and_never_rooted():
    u, v = np.array([1, 1, -1, -1]) / 2, np.array([1, -1, 1, -1]) / 2
    found = kernel_pca(4 * np.outer(u, u) - np.outer(v, v), 5)
    np.testing.assert_allclose(found.eigenvalues, [4, 0, 0, 0, -1], atol=1e-14)
    np.testing.assert_allclose(found.embedding, np.outer(2 * u, [1, 0, 0, 0, 0]))


def test_the_suggested_dimension_is_where_the_variance_runs_out():
    assert suggest_dimension(np.array([90, 9, 0.5, 0.5, -30])) == 2
