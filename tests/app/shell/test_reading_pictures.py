"""What the lessons on Isomap, LLE and reading pictures say is in the panels that they draw."""

import re

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from scipy.stats import spearmanr

from mvu_app.shell.lessons import served
from mvu_engine import load_dataset
from mvu_engine.datasets import DATASETS
from mvu_engine.quality import disparity
from mvu_engine.viewer.packing import unpack
from tests.app.reading import panels, viewer
from tests.app.shell.conftest import slide

ROLL = load_dataset("swiss_roll")


def drawn(app):
    """The methods' pictures, in order, without the true shape."""
    return [Y for title, Y in panels(app).items() if not title.startswith("Tru")]


def nearest(Y, k):
    distances, rows = KDTree(Y).query(Y, k + 1)
    return distances[:, 1:], rows[:, 1:]


def islands(Y):
    """Each point's piece, where pieces lie over three times the usual third neighbour apart."""
    reach = 3 * np.median(nearest(Y, 3)[0][:, -1])
    return connected_components(squareform(pdist(Y)) < reach)[1]


def n_islands(Y):
    return int((np.bincount(islands(Y)) >= 3).sum())


def strangers(truth, Y):
    """The share of points with a neighbour in the picture that is truly far away."""
    apart = np.linalg.norm(truth[nearest(Y, 4)[1]] - truth[:, None], axis=2)
    return (apart.max(axis=1) > np.ptp(truth, axis=0).max() / 4).mean()


def widest_hole(Y, truth):
    """The largest empty circle about a place well inside the sheet, in the usual spacings."""
    inner = (np.abs((truth - truth.min(0)) / np.ptp(truth, axis=0) - 0.5) < 0.4).all(axis=1)
    between = (Y[inner][:, None] + Y[nearest(truth, 6)[1][inner]]).reshape(-1, 2) / 2
    return KDTree(Y).query(between)[0].max() / np.median(nearest(Y, 1)[0])


def proportions(Y):
    short, long = np.sort(np.linalg.svd(Y - Y.mean(axis=0), compute_uv=False))
    return short / long


def test_isomap_unrolls_until_edges_jump_and_widens_a_hole(walk, settle):
    steps = walk("isomap")
    pca, isomap = drawn(next(steps))
    assert disparity(ROLL.truth, isomap) < 0.01 and disparity(ROLL.truth, pca) > 0.5
    app = next(steps)
    assert disparity(ROLL.truth, drawn(app)[0]) > 0.5
    assert disparity(ROLL.truth, drawn(slide(app, settle, 6))[0]) < 0.01
    truth = load_dataset("swiss_hole").truth
    isomap, mvu = drawn(next(steps))
    width = [KDTree(Y).query(Y.mean(axis=0))[0] / Y.std() for Y in (isomap, truth - truth.mean(0))]
    assert width[0] > 1.5 * width[1] and disparity(truth, mvu) < 1e-3


def test_lle_keeps_the_order_but_not_the_proportions(walk):
    (lle, _), (wide,) = (drawn(app) for app in walk("lle"))
    assert abs(spearmanr(ROLL.truth[:, 0], lle[:, 0])[0]) > 0.99
    assert proportions(lle) < proportions(ROLL.truth) / 2
    assert strangers(ROLL.truth, wide) > 0.4 and strangers(ROLL.truth, lle) < 0.05


def test_one_roll_gives_shreds_a_sheet_and_a_roll(walk):
    steps = walk("perplexity")
    low, usual, high = drawn(next(steps))
    assert n_islands(low) > 8 and n_islands(usual) == 1
    assert strangers(ROLL.truth, usual) < 0.02 and strangers(ROLL.truth, high) > 0.2
    app = next(steps)
    assert proportions(drawn(app)[0]) > 1.5 * proportions(ROLL.truth) and viewer(app)["motion"]
    few, usual, many = drawn(next(steps))
    assert widest_hole(few, ROLL.truth) > 1.5 * widest_hole(usual, ROLL.truth)
    assert disparity(ROLL.truth, many) > 0.5


def test_no_lesson_names_a_perplexity_that_tsne_would_lower():
    for *_, step in served().steps():
        link = step.parameters
        named = [*map(float, re.findall(r"perplexity=(\d+)", step.view))]
        for value in named + step.stops * (step.slider == "perplexity"):
            assert 3 * value < int(link.get("n", DATASETS[link["data"]].n_samples)), step.view


def test_tsne_draws_unequal_clusters_alike(walk, settle):
    labels = load_dataset("spreads").labels

    def ratio(Y):
        return np.median(pdist(Y[labels == "wide"])) / np.median(pdist(Y[labels == "tight"]))

    steps = walk("sizes")
    pca, tsne = drawn(next(steps))
    assert 8 < ratio(pca) < 13 and 0.7 < ratio(tsne) < 1.4
    app = next(steps)
    assert ratio(drawn(app)[1]) > 4
    assert all(ratio(drawn(slide(app, settle, value))[0]) < 1.5 for value in (5, 60))


def test_tsne_evens_out_the_gaps(walk, settle):
    labels = load_dataset("gaps").labels

    def ratio(Y):
        first, near, far = (Y[labels == name].mean(axis=0) for name in ("first", "near", "far"))
        return np.linalg.norm(far - near) / np.linalg.norm(near - first)

    steps = walk("gaps")
    (pca, low), (_, high) = drawn(next(steps)), drawn(app := next(steps))
    assert 0.75 < ratio(drawn(slide(app, settle, 60))[1]) < 1.3
    assert 4.7 < ratio(pca) < 5.3 and 0.75 < ratio(low) < 1.3 < ratio(high) < 3


def test_noise_has_clumps_at_a_low_perplexity_only(walk):
    def tightness(Y):
        return np.median(nearest(Y, 1)[0]) / np.median(nearest(Y, 10)[0][:, -1])

    (pca, low), (_, usual) = (drawn(app) for app in walk("clumps"))
    assert n_islands(low) >= 8 and n_islands(usual) == 1
    assert 2 * tightness(low) < min(tightness(pca), tightness(usual))


def test_a_sphere_is_torn_or_squashed(walk):
    X = load_dataset("sphere").X

    def torn(Y):
        apart = np.linalg.norm(Y[nearest(X, 4)[1]] - Y[:, None], axis=2)
        return (apart > np.ptp(Y, axis=0).max() / 3).mean()

    steps = walk("torn")
    (alone,), shown = drawn(app := next(steps)), viewer(app)
    assert shown["view"]["animate"] == "morph" and shown["motion"]["solid"]
    lines = unpack(shown["faults"]["panels"]["t-SNE"]["torn"]).reshape(-1, 2)
    assert np.median(np.linalg.norm(np.subtract(*alone[lines.T]), axis=1)) > 1  # of a width of 2
    (tsne, pca), marks = drawn(app := next(steps)), viewer(app)["faults"]["panels"]["PCA"]
    assert len(unpack(marks["false"])) > len(X) / 2 and len(unpack(marks["torn"]))
    assert 0 < torn(alone) < 0.1 and strangers(X, tsne) < 0.05
    assert torn(pca) == 0 and strangers(X, pca) > 0.5


def test_one_cloud_becomes_a_chain_of_its_slices(walk):
    along = load_dataset("streak").color
    (pca, low), (high,) = (drawn(app) for app in walk("groups"))
    assert n_islands(pca) == n_islands(high) == 1 and n_islands(low) >= 5
    pieces = islands(low)
    assert np.mean([along[pieces == piece].std() for piece in pieces]) < along.std() / 4
