"""Clouds in three dimensions, whose sizes and gaps can be seen and then looked for in a picture."""

import numpy as np

from mvu_engine.datasets.manifolds import Fields
from mvu_engine.datasets.sampling import Sampler


def spreads(sampler: Sampler) -> Fields:
    return _clusters(sampler, {"tight": (0, 1), "wide": (60, 10)})


def gaps(sampler: Sampler) -> Fields:
    return _clusters(sampler, {"first": (0, 1), "near": (12, 1), "far": (72, 1)})


def streak(sampler: Sampler) -> Fields:
    X = sampler.rng.random((sampler.n, 3)) * [20, 1, 1]
    return {"X": X, "color": X[:, 0].copy()}


def _clusters(sampler: Sampler, clusters: dict[str, tuple[float, float]]) -> Fields:
    """Round Gaussians of equally many rows. Each has its place on the x axis, and its deviation."""
    which = np.arange(sampler.n) * len(clusters) // sampler.n
    places, deviations = np.array(list(clusters.values()), dtype=float)[which].T
    X = sampler.rng.standard_normal((sampler.n, 3)) * deviations[:, None]
    X[:, 0] += places
    return {"X": X, "labels": np.array(list(clusters))[which]}
