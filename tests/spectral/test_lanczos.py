"""Repeated eigenvalues, which a single run of Lanczos misses."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from mvu_engine import METHODS
from mvu_engine.eigen.kernel_pca import Factor, kernel_pca
from mvu_engine.eigen.lanczos import largest_eigenpairs

FACTORIAL = np.array(list(product([0.0, 1.0], repeat=10)))


@given(st.integers(1, 12), st.integers(1, 14), st.sampled_from([-5, 0, 2]), st.integers(0, 999))
def test_every_copy_is_found(copies, count, offset, seed):
    rest = np.random.default_rng(seed).uniform(-1, 0.9, 200)
    diagonal = offset + np.r_[1.5, np.ones(copies), rest]
    values, vectors = largest_eigenpairs(aslinearoperator(sparse.diags_array(diagonal)), count)
    np.testing.assert_allclose(values, np.sort(diagonal)[::-1][:count], atol=1e-8)
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-7)
    np.testing.assert_allclose(diagonal[:, None] * vectors, vectors * values, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["pca", "rbf", "isomap", "laplacian", "diffusion", "graph_embedding"]
)
def test_the_ten_factors_of_a_factorial_design_count_alike(name):
    model = METHODS[name].build(10, 10).fit(FACTORIAL)
    np.testing.assert_allclose(model.eigenvalues_[:10], model.eigenvalues_[0])
    # By symmetry the leading eigenspace is that of the ten columns.
    residuals = np.linalg.lstsq(model.embedding_, FACTORIAL - 0.5)[1]
    np.testing.assert_allclose(residuals, np.zeros(10), atol=1e-9)


@pytest.mark.parametrize("shape", [(400, 350), (350, 400), (500, 3)])
def test_a_factors_leading_components_are_its_singular_vectors(shape):
    Y = np.random.default_rng(0).normal(size=shape) + 1e4
    left, singular, _ = np.linalg.svd(Y - Y.mean(axis=0), full_matrices=False)
    found = kernel_pca(Factor(Y), 2, n_eigenvalues=2)
    np.testing.assert_allclose(found.eigenvalues, singular[:2] ** 2)
    np.testing.assert_allclose(abs(found.embedding), abs(left[:, :2] * singular[:2]), atol=1e-6)
