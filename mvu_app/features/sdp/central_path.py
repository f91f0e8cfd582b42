"""The central path, as the Log barrier and Spectrahedron tabs both show it."""

import numpy as np

from mvu_app.ui import controls
from mvu_engine.teaching.optimization import (
    CentralPath,
    Spectrahedron,
    central_path,
)

_T_STOPS = [0.1, 0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 50.0, 100.0, 300.0, 1000.0]
# Close together where the path bends, then in strides to the optimum.
_T_PATH = np.append(np.geomspace(0.02, 200, 33), [1e3, 1e4, 1e5, 1e6, 1e7])


def choose_t() -> float:
    return controls.steps(
        "Barrier parameter, t", "t", _T_STOPS, 3.0, help="The larger t, the weaker the barrier."
    )


def path_through(region: Spectrahedron, cost: np.ndarray, t: float) -> tuple[CentralPath, int]:
    """The whole central path, and the place of t on it."""
    values = np.union1d(_T_PATH, t)
    return central_path(region, cost, values), int(np.searchsorted(values, t))


def gap_readings(path: CentralPath, at: int) -> dict[str, str]:
    return {
        "Above optimum": f"{path.costs[at] - path.costs[-1]:.3g}",
        "Guarantee, m/t": f"{path.gaps[at]:.3g}",
    }
