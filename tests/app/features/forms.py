"""The same points in forms that a page must treat alike."""

from dataclasses import replace

from scipy import sparse
from sklearn.metrics import pairwise_distances

from mvu_app import session
from mvu_app.shell import picker


def give_as(monkeypatch, form):
    """Make the picker hand over its data as "sparse" rows, or as "distances" by its metric."""
    pick = picker._pick

    def converted(*arguments):
        data = pick(*arguments).study.data
        if form == "sparse":
            return session.example(replace(data, X=sparse.csr_array(data.X)))
        distances = pairwise_distances(data.X, metric=data.metric)
        return session.example(replace(data, X=distances, metric="precomputed", feature_names=None))

    monkeypatch.setattr(picker, "_pick", converted)
