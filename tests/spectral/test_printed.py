import numpy as np
import pytest
from sklearn.manifold import Isomap

from mvu_engine import TooLargeError, UnifiedKernelPCA, load_dataset
from mvu_engine.teaching.printed.spectral import printed_diffusion, printed_isomap


def test_on_a_ring_the_printed_diffusion_map_alternates_between_neighbours():
    angles = np.arange(20) * np.pi / 10
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    result = printed_diffusion(ring, 2, t=3)
    # Each neighbour has the weight 1/e and the point itself 1, so P is circulant.
    markov = (1 + 2 / np.e * np.cos(angles)) / (1 + 2 / np.e)
    np.testing.assert_allclose(result.eigenvalues, np.sort((1 - markov) ** 3)[::-1], atol=1e-9)
    first = result.embedding[:, 0]
    np.testing.assert_allclose(first, -np.roll(first, 1), atol=1e-9)
    corrected = UnifiedKernelPCA(2, "diffusion", 2, t=3).fit(ring)
    assert corrected.eigenvalues_[0] == pytest.approx(markov[1] ** 6)


def test_isomaps_imaginary_coordinates_are_those_of_its_most_negative_eigenvalues():
    X = load_dataset("sphere", 60).X
    H = np.eye(60) - 1 / 60
    K = -H @ Isomap(n_neighbors=6).fit(X).dist_matrix_ ** 2 @ H / 2
    values, vectors = np.linalg.eigh(K)
    result = printed_isomap(X, 6)
    np.testing.assert_allclose(result.eigenvalues, values[::-1], atol=1e-9)
    expected = (vectors[:, :2] * np.sqrt(values[:2].astype(complex))).imag
    np.testing.assert_allclose(abs(result.embedding), abs(expected), atol=1e-7)


def test_too_many_rows_are_refused():
    with pytest.raises(TooLargeError, match="2,000"):
        printed_isomap(np.zeros((2001, 2)))
