"""A data set with the work on it, and what can be made of that: a file, a report, a figure."""

from mvu_engine.study.study import Study

__all__ = ["Study"]
