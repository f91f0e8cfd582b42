"""The steps from gradient descent to semidefinite programming, each keeping its iterates.

These are for reading and teaching. The solvers behind MVU are in `mvu_engine.sdp`.
"""

from mvu_engine.teaching.optimization.barrier import CentralPath, LogBarrier, central_path
from mvu_engine.teaching.optimization.chain import ChainRun, unfold_chain
from mvu_engine.teaching.optimization.descent import (
    Descent,
    KKTSystem,
    constrained_newton,
    gradient_descent,
    kkt_system,
    newton,
)
from mvu_engine.teaching.optimization.functions import Bowl, Smooth, Valley
from mvu_engine.teaching.optimization.spectrahedron import SHAPES, Spectrahedron, polytope

__all__ = [
    "SHAPES",
    "Bowl",
    "CentralPath",
    "ChainRun",
    "Descent",
    "KKTSystem",
    "LogBarrier",
    "Smooth",
    "Spectrahedron",
    "Valley",
    "central_path",
    "constrained_newton",
    "gradient_descent",
    "kkt_system",
    "newton",
    "polytope",
    "unfold_chain",
]
