"""The descent of t-SNE and Elastic MVU: L-BFGS on the logarithm of the repulsion, plus springs.

Value and gradient are only approximate. SciPy's L-BFGS-B gives up on such a function, and its own
work per step exceeds the function's.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np
from scipy.linalg.blas import daxpy, ddot

from mvu_engine.elastic.forces import GROUP, Springs, is_compiled, repulsion, tree_order
from mvu_engine.sdp.dense import one_thread

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]
_Pair = tuple[np.ndarray, np.ndarray, float]  # a step, the change in the gradient, their product

ROUND = 10
"""The steps from one iterate that is shown to the next."""
_REORDER = 20  # the most evaluations for which one tree order serves
_LOOSE = 3e-3  # of a point's greatest stiffness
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
    cost = _Cost(Y.shape, springs, c, coarsest, power, further)
    iterates = enumerate(islice(descend(cost, Y.ravel(), cost.scales, cost.amend), steps), 1)
    while True:
        with one_thread():  # the BLAS sums in one order, so that results repeat
            last = deque(islice(iterates, ROUND), maxlen=1)
        if not last:
            return
        number, (x, value) = last[0]
        yield x.reshape(Y.shape), value, number


class _Cost:
    """The function that `minimize` descends, of the flattened coordinates."""

    def __init__(
        self,
        shape: tuple[int, ...],
        springs: Springs,
        c: float,
        coarsest: float,
        power: float,
        further: Function | None,
    ) -> None:
        self._shape, self._springs, self._further = shape, springs, further
        self._sorter, self._c, self._power = _Sorter(), c, power
        # Few points can afford sums that are nearly exact, and their tight clusters need them.
        self._theta = min(coarsest, shape[0] ** 0.5 / (200 if is_compiled(shape[1]) else 80))
        greatest = springs.greatest_stiffness()
        self._least, self.scales = _LOOSE * greatest, np.repeat(1 / greatest, shape[1])

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        Y = x.reshape(self._shape).astype(np.float32)
        total, push = repulsion(Y, self._sorter.order(Y), self._c, self._theta, self._power)
        value, self._pull, self._stiffness = self._springs(Y)
        gradient = daxpy(self._pull.ravel(), push.ravel() / total)
        if self._further:
            term, slopes = self._further(x.reshape(self._shape))
            value, gradient = value + term, daxpy(slopes.ravel(), gradient)
        return float(np.log(total)) + value, gradient

    def amend(self, step: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """Send a point that is far from all its neighbours straight to them, if that is downhill.

        It weighs too little to steer L-BFGS, which would fling it out of the picture.
        """
        loose = np.flatnonzero(self._stiffness < self._least)
        moves = -self._pull[loose] / np.maximum(self._stiffness[loose, None], 1e-300)
        downhill = (moves * gradient.reshape(self._shape)[loose]).sum(axis=1) < 0
        entries = (loose[downhill, None] * self._shape[1] + np.arange(self._shape[1])).ravel()
        step[entries] = moves[downhill].ravel()
        return entries


class _Sorter:
    """Keeps the tree's order until points that follow one another in it have drifted apart."""

    def __init__(self) -> None:
        self._age, self._spread = _REORDER, 0.0

    def order(self, Y: np.ndarray) -> np.ndarray:
        self._age += 1
        if self._age >= _REORDER or self._spread_of(Y) > 1.5 * self._spread:
            self._order = tree_order(Y)
            self._age, self._spread = 0, self._spread_of(Y)
        return self._order

    def _spread_of(self, Y: np.ndarray) -> float:
        heads, tails = self._order[:-1:GROUP], self._order[1::GROUP]
        return float(abs(Y.take(heads, axis=0) - Y.take(tails, axis=0)).sum())


def descend(
    function: Function,
    x: np.ndarray,
    scales: np.ndarray,
    amend: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
) -> Iterator[tuple[np.ndarray, float]]:
    """Each iterate and its value, until no step downhill is found.

    `function` returns the value and gradient. `scales` estimates the inverse Hessian's diagonal.
    `amend(step, gradient)` may change entries of a step from the point last evaluated, and returns
    their indices. They are left out of the memory, which would extrapolate them.
    """
    value, gradient = function(x)
    pairs: deque[_Pair] = deque(maxlen=_MEMORY)
    while True:
        step = _inverse_hessian_times(-gradient, pairs, scales)
        amended = amend(step, gradient) if amend else slice(0)
        for _ in range(_TRIALS):
            new_value, new_gradient = function(moved := x + step)
            slope, new_slope = ddot(gradient, step), ddot(new_gradient, step)
            # By the trapezoid rule the value fell by −(slope + new_slope) / 2, whatever its noise.
            if new_value < value or (slope + new_slope < 0 and new_value < value + _NOISE):
                break
            step *= 0.3
        else:
            return
        change = new_gradient - gradient
        step[amended] = change[amended] = 0
        if (curvature := ddot(step, change)) > 1e-20:
            pairs.append((step, change, curvature))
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
