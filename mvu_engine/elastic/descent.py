"""The descent of t-SNE and Elastic MVU: L-BFGS on the logarithm of the repulsion, plus springs.

Value and gradient are only approximate. SciPy's L-BFGS-B gives up on such a function, and its own
work per step exceeds the function's.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

import numpy as np
from scipy.linalg.blas import daxpy, ddot

from mvu_engine.elastic.forces import Springs, is_compiled, repulsion, tree_order
from mvu_engine.sdp.dense import one_thread

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]
_Pair = tuple[np.ndarray, np.ndarray, float]  # a step, the change in the gradient, their product

ROUND = 10
"""The steps from one iterate that is shown to the next."""
_REORDER = 10  # evaluations for which one tree order serves
_MEMORY = 6
_TRIALS = 10
_NOISE = 1e-2  # a rise in value that the approximation can explain


def minimize(
    Y: np.ndarray,
    springs: Springs,
    c: float,
    steps: int,
    *,
    coarsest: float = 0.8,
    power: float = 1.0,
    further: Function | None = None,
) -> Iterator[tuple[np.ndarray, float, int]]:
    """Every tenth of up to `steps` iterates from the (n, p) Y, with its value and number.

    `c` and `power` are the repulsion's, and `coarsest` is its θ for many points. `further` is a
    third term, a function of Y.
    """
    shape, order, calls = Y.shape, np.empty(len(Y), np.int32), count()
    # Few points can afford sums that are nearly exact, and their tight clusters need them.
    theta = min(coarsest, len(Y) ** 0.5 / (200 if is_compiled(Y) else 80))

    def evaluate(x: np.ndarray) -> tuple[float, np.ndarray]:
        Y = x.reshape(shape).astype(np.float32)
        if (call := next(calls)) % _REORDER == 0 or call in (2, 5):  # the first steps are long
            order[:] = tree_order(Y)
        total, push = repulsion(Y, order, c, theta, power)
        terms = [springs(Y), *([further(x.reshape(shape))] if further else [])]
        value, gradient = np.log(total), push.ravel() / total
        for term, slopes in terms:
            value, gradient = value + term, daxpy(slopes.ravel(), gradient)
        return float(value), gradient

    scales = np.repeat(1 / springs.stiffness(), shape[1])
    iterates = enumerate(islice(descend(evaluate, Y.ravel(), scales), steps), 1)
    while True:
        with one_thread():  # the BLAS sums in one order, so that results repeat
            last = deque(islice(iterates, ROUND), maxlen=1)
        if not last:
            return
        number, (x, value) = last[0]
        yield x.reshape(shape), value, number


def descend(
    function: Function, x: np.ndarray, scales: np.ndarray
) -> Iterator[tuple[np.ndarray, float]]:
    """Each iterate and its value, until no step downhill is found.

    `function` returns the value and gradient. `scales` estimates the inverse Hessian's diagonal.
    """
    value, gradient = function(x)
    pairs: deque[_Pair] = deque(maxlen=_MEMORY)
    while True:
        step = _inverse_hessian_times(-gradient, pairs, scales)
        for _ in range(_TRIALS):
            new_value, new_gradient = function(moved := x + step)
            slope, new_slope = ddot(gradient, step), ddot(new_gradient, step)
            # By the trapezoid rule the value fell by −(slope + new_slope) / 2, whatever its noise.
            if new_value < value or (slope + new_slope < 0 and new_value < value + _NOISE):
                break
            step *= 0.3
        else:
            return
        if new_slope - slope > 1e-20:
            pairs.append((step, new_gradient - gradient, new_slope - slope))
        x, value, gradient = moved, new_value, new_gradient
        yield x, value


def _inverse_hessian_times(
    vector: np.ndarray, pairs: Sequence[_Pair], scales: np.ndarray
) -> np.ndarray:
    """The two-loop recursion. It overwrites `vector`."""
    weights = []
    for step, change, curvature in reversed(pairs):
        weights.append(ddot(step, vector) / curvature)
        vector = daxpy(change, vector, a=-weights[-1])
    vector *= scales
    if pairs:
        _, change, curvature = pairs[-1]
        vector *= curvature / ddot(change, scales * change)
    for step, change, curvature in pairs:
        vector = daxpy(step, vector, a=weights.pop() - ddot(change, vector) / curvature)
    return vector
