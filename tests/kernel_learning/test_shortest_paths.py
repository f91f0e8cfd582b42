import numpy as np
import pytest
from sklearn.manifold import Isomap

from mvu_engine import MVU, InputError, load_dataset
from mvu_engine.datasets import DATASETS
from mvu_engine.teaching.shortest_paths import PathBound, shortest_path


def unfold(X, k, **arguments):
    model = MVU(2, k, "at_most", **arguments).fit(X)
    return model, PathBound.of(model.graph_, model.kernel_)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")
@pytest.mark.parametrize("name", DATASETS)
def test_no_distance_exceeds_its_path(name):
    data = load_dataset(name, 80, sampling="random")
    model, found = unfold(data.X, data.n_neighbors)
    assert found.excess < 1e-6
    assert found.variance == pytest.approx(np.trace(model.kernel_))
    assert found.variance <= found.bound * (1 + 1e-6)


def test_a_chain_reaches_the_bound():
    angles = np.linspace(0, 3, 12) ** 1.2
    _, found = unfold(np.column_stack([np.cos(angles), np.sin(angles)]), 1)
    assert found.variance == pytest.approx(found.bound, rel=1e-3)


@pytest.mark.slow
def test_the_paths_are_isomaps_and_the_most_slack_is_across_the_hole():
    data = load_dataset("swiss_hole")
    model, found = unfold(data.X, 6)
    np.testing.assert_allclose(found.paths, Isomap(n_neighbors=6).fit(data.X).dist_matrix_)
    i, j = np.unravel_index((found.paths - found.distances).argmax(), found.paths.shape)
    route = shortest_path(model.graph_, i, j)
    assert (route[0], route[-1]) == (i, j)
    steps = np.linalg.norm(np.diff(data.X[route], axis=0), axis=1)
    assert steps.sum() == pytest.approx(found.paths[i, j])
    middle = data.truth[[i, j]].mean(axis=0)
    assert np.linalg.norm(data.truth - middle, axis=1).min() > 3
    assert found.paths[i, j] > 3 * found.distances[i, j]


def test_some_rows_with_repeats_under_another_metric():
    X = load_dataset("wine", 40).X[[*range(40), 3]]
    model, whole = unfold(X, 8, metric="manhattan")
    rows = np.array([40, 7, 3])
    part = PathBound.of(model.graph_, model.kernel_[np.ix_(rows, rows)], rows)
    np.testing.assert_allclose(part.paths, whole.paths[np.ix_(rows, rows)])
    assert part.paths[0, 2] == 0 and whole.excess < 1e-6
    with pytest.raises(InputError, match="shape"):
        PathBound.of(model.graph_, model.kernel_, rows)
