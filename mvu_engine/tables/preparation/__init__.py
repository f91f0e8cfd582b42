"""From a table's chosen columns to rows that can be embedded, by steps that are fitted once."""

from mvu_engine.tables.preparation.fitted import Preparation, Prepared, by_meaning
from mvu_engine.tables.preparation.fitting import MISSING, OUTLIERS, prepare
from mvu_engine.tables.preparation.scaling import SCALINGS
from mvu_engine.tables.preparation.transforms import TRANSFORMS

__all__ = [
    "MISSING",
    "OUTLIERS",
    "SCALINGS",
    "TRANSFORMS",
    "Preparation",
    "Prepared",
    "by_meaning",
    "prepare",
]
