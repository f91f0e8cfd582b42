"""MVU against optima that other solvers found, true coordinates, and public data."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat
from scipy.spatial import procrustes

from mvu_engine import MVU, load_dataset


def roll(shared, n):
    frame = pd.read_csv(shared / "rolls" / f"roll{n}.csv")
    return frame[["x", "y", "z"]].to_numpy(), frame[["true_length", "true_height"]].to_numpy()


def assert_circle_in_order(model):
    Y = model.embedding_
    radii, turns = np.hypot(*Y.T), np.diff(np.unwrap(np.arctan2(*Y.T)))
    assert radii.std() < 0.05 * radii.mean()
    assert (turns > 0).all() or (turns < 0).all()
    assert abs(turns.sum()) == pytest.approx(2 * np.pi, rel=0.05)
    assert model.eigenvalues_[:2].sum() > 0.99 * model.eigenvalues_.sum()


@pytest.mark.parametrize(("n", "edges", "optimum"), [(400, 1363, 300_944), (1000, 3383, 749_265)])
def test_at_most_reaches_the_optimum_of_csdp_sdpa_and_dsdp(shared, n, edges, optimum):
    model = MVU(isometry="at_most").fit(roll(shared, n)[0])
    assert (len(model.edges_), model.report_.status) == (edges, "optimal")
    assert np.trace(model.kernel_) == pytest.approx(optimum, rel=1e-4)
    assert min(step.bound for step in model.report_.history) >= optimum


@pytest.mark.parametrize(("n", "low", "high"), [(400, 279_066, 279_073), (1000, 701_632, 701_655)])
def test_defaults_and_low_rank_recover_the_sheet(shared, n, low, high):
    X, truth = roll(shared, n)
    for solver, ran in (("auto", "interior_point"), ("low_rank", "low_rank")):
        model = MVU(solver=solver).fit(X)
        report = model.report_
        assert (report.solver, report.status) == (ran, "optimal")
        assert low * (1 - 1e-4) <= report.objective <= high
        assert report.bound >= low
        assert procrustes(truth, model.embedding_)[2] <= 1e-3


def test_twenty_noisy_random_rolls_end_optimal():
    rolls = [load_dataset("swiss_roll", 200, 0.3, seed, "random") for seed in range(20)]
    assert {MVU().fit(data.X).report_.status for data in rolls} == {"optimal"}


def test_the_trefoil_becomes_a_circle():
    t = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    X = np.c_[np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)]
    assert_circle_in_order(MVU(n_neighbors=4).fit(X))


def test_the_teapots_become_a_circle(shared):
    X = loadmat(shared / "images" / "teapots100.mat")["teapotImages"]
    assert_circle_in_order(MVU(n_neighbors=3).fit(X))
