"""The metrics and sizes that methods take. It imports nothing, so that `--help` stays quick."""

METRICS = (
    "euclidean",
    "cosine",
    "correlation",
    "manhattan",
    "jaccard",
    "braycurtis",
    "precomputed",
)

LANDMARK_ROWS = 20_000
"""Beyond this, the pages offer Multilevel MVU where they would offer MVU."""
MAX_DENSE_POINTS = 15_000
"""For kernels that hold every pair."""
MAX_TSNE_POINTS = 200_000
MAX_ACTION_POINTS = 2_000
