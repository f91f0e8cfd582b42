"""Questions about an embedding: what a group is, where a row went, which picture to believe."""

from mvu_engine.explain.columns import column_frame
from mvu_engine.explain.differences import Difference, explain_selection
from mvu_engine.explain.neighbors import Neighborhood, inspect_row
from mvu_engine.explain.resampling import Stability, check_stability
from mvu_engine.explain.scoreboard import OwnResult, opening_methods, score_columns, score_table
from mvu_engine.explain.search import find_rows
from mvu_engine.explain.structure import Structure, check_structure
from mvu_engine.explain.trends import Trend, explain_picture
from mvu_engine.explain.verdicts import Finding, verdict
from mvu_engine.released import moved_names

__getattr__ = moved_names(__name__, html_report="study.report")

__all__ = [
    "Difference",
    "Finding",
    "Neighborhood",
    "OwnResult",
    "Stability",
    "Structure",
    "Trend",
    "check_stability",
    "check_structure",
    "column_frame",
    "explain_picture",
    "explain_selection",
    "find_rows",
    "html_report",
    "inspect_row",
    "opening_methods",
    "score_columns",
    "score_table",
    "verdict",
]
