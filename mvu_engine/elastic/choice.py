"""How elasticity="auto" chooses among the stages."""

from collections.abc import Sequence

import numpy as np

from mvu_engine.elastic.energy import KEEPS_LENGTHS, STAGES
from mvu_engine.graph.space import Space
from mvu_engine.quality.ranks import rank_scores
from mvu_engine.quality.rows import N_NEIGHBORS

_PAIRS = 3_000_000  # distances to rank, which sets the size of the sample
_FEWEST_ROWS, _MOST_ROWS = 150, 600


def neighbor_score(data: Space, Y: np.ndarray, k: int = N_NEIGHBORS) -> float:
    """The mean of trustworthiness and continuity, on a sample of rows. Two points score 1.

    It counts ten neighbours, or k if that is fewer: a small k says that further ones mislead.
    """
    n = len(data)
    if n < 3:
        return 1.0
    rows = min(max(_PAIRS // n, _FEWEST_ROWS), _MOST_ROWS)
    scores = rank_scores(data, Space(Y), min(k, N_NEIGHBORS, (n - 1) // 2), rows)
    return (scores["trustworthiness"] + scores["continuity"]) / 2


def choose_stage(scores: Sequence[float]) -> int:
    """The first stage that keeps lengths and scores within 0.001 of the best, or else the best."""
    for index, (elasticity, score) in enumerate(zip(STAGES, scores, strict=True)):
        if elasticity <= KEEPS_LENGTHS and score >= max(scores) - 0.001:
            return index
    return int(np.argmax(scores))
