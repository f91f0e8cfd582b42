"""How good an embedding is.

No measure holds an n × n array. Each single measure scores every row unless given `max_rows`;
`assess` gives them all, samples large data by default, and says so in its result.
"""

from mvu_engine.quality.labels import label_accuracy
from mvu_engine.quality.lengths import ShepardPairs, distortion, local_length_error, shepard_pairs
from mvu_engine.quality.procrustes import align, disparity
from mvu_engine.quality.ranks import continuity, neighbor_recall, trustworthiness
from mvu_engine.quality.scores import MEASURES, Scores, assess

__all__ = [
    "MEASURES",
    "Scores",
    "ShepardPairs",
    "align",
    "assess",
    "continuity",
    "disparity",
    "distortion",
    "label_accuracy",
    "local_length_error",
    "neighbor_recall",
    "shepard_pairs",
    "trustworthiness",
]
