"""What the spectral estimators share."""

import numpy as np

from mvu_engine.estimator import Embedder

SpectralTransformer = Embedder


def empty_component_notes(embedding: np.ndarray, cause: str) -> list[str]:
    """A note if some columns of the embedding are zero. `cause` completes "because ..."."""
    wanted, found = embedding.shape[1], int(embedding.any(axis=0).sum())
    if found == wanted:
        return []
    return [f"Only {found} of {wanted} components could be found, because {cause}. The rest are 0."]
