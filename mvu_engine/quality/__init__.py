"""How good an embedding is."""

from mvu_engine.quality.procrustes import align, disparity

__all__ = ["align", "disparity"]
