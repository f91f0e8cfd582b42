"""Kernel learning for transduction: the SDP that came before MVU."""

from mvu_engine.released import moved_names
from mvu_engine.transduction.classifier import TransductiveSVC

__all__ = ["TransductiveSVC", "Trial", "hidden_label_trials"]
__getattr__ = moved_names(__name__, Trial="teaching.trials", hidden_label_trials="teaching.trials")
