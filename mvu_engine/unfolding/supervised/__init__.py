"""MVU guided by labels: each variant changes the graph, the objective or the constraints."""

from mvu_engine.unfolding.supervised.classwise import ClasswiseMVU
from mvu_engine.unfolding.supervised.colored import ColoredMVU
from mvu_engine.unfolding.supervised.fisher import FisherMVU
from mvu_engine.unfolding.supervised.within_class import WithinClassMVU

__all__ = ["ClasswiseMVU", "ColoredMVU", "FisherMVU", "WithinClassMVU"]
