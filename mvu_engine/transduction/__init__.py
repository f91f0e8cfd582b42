"""Kernel learning for transduction: the SDP that came before MVU."""

from mvu_engine.transduction.classifier import TransductiveSVC
from mvu_engine.transduction.trials import Trial, hidden_label_trials

__all__ = ["TransductiveSVC", "Trial", "hidden_label_trials"]
