"""The low-rank solver's schedule: unfold, then cycles of settling and tightening."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from mvu_engine.released import moved_names
from mvu_engine.sdp.low_rank.compiled_descent import CompiledDescent, is_compiled
from mvu_engine.sdp.low_rank.descent import Descent
from mvu_engine.sdp.low_rank.form import FactoredForm

ROUND = 60  # steps between iterates, after the first few
_UNFOLDING = (1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 10, 20)  # steps between the first iterates
_UPDATES = 2  # of the multipliers, in a round of settling
_FIRST_CYCLE, _GROWTH, _LONGEST_CYCLE = 2, 1.5, 40  # a cycle's length, in rounds
_TIGHTENING = 3  # rounds, at most
_MAX_RANK = 48
# The penalty σ of each phase; after the first, as a multiple of each edge's load.
_UNFOLD, _SETTLE, _PROVE, _TIGHTEN, _TIGHTEN_HARD = 10.0, 25.0, 0.25, 250.0, 2500.0
_SOFTEST, _STIFFEST = 10.0, 200.0  # the range within which _SETTLE adapts
_STRAIGHT = 0.6
# The rank grows while the least used dimension holds more than this share; late on, the second.
_CROWDED, _BARELY_CROWDED = 3e-4, 1e-5


@dataclass
class Position:
    """How far the schedule has come: all that it needs to go on.

    U, y: the factor and the multipliers that the next round starts from.
    settled: U after the last round of settling. multipliers: the best estimate of the optimal y.
    cycle: 0 while unfolding. done: its rounds so far. typical: the mean tension as it began.
    penalty: σ for settling. moves: the last changes in y. work: edges × rank × steps so far.
    """

    U: np.ndarray
    y: np.ndarray
    settled: np.ndarray
    multipliers: np.ndarray
    cycle: int = 0
    done: int = 0
    typical: float = 0.0
    penalty: float = _SETTLE
    moves: list[np.ndarray] = field(default_factory=list)
    work: float = 0.0

    @classmethod
    def start(cls, form: FactoredForm) -> Self:
        """At the data, with no tension."""
        U = form.start(min(form.size, 8 if form.problem.start.shape[1] <= 3 else 16))
        return cls(U, form.on_edges(0.0), U, form.on_edges(0.0))

    @property
    def length(self) -> int:
        """The rounds of this cycle in which the rank may grow. One more round settles at it."""
        return _length(self.cycle)

    @property
    def ends_cycle(self) -> bool:
        return self.cycle > 0 and self.done == _rounds(self.cycle)

    def rounds_left(self, cycles: int) -> int:
        """Until that many cycles have ended, or else this one, or else the next."""
        last = max(cycles, self.cycle + self.ends_cycle)
        return sum(map(_rounds, range(self.cycle, last + 1))) - self.done


class Schedule:
    """Moves a position on, without end, and yields the tensions of each iterate.

    Settling, with soft springs, finds the shape and the multipliers. Tightening, with stiff ones,
    removes the strains that soft springs leave, which cost much of the objective. Each cycle of
    the two is longer than the one before.
    """

    def __init__(self, form: FactoredForm, position: Position) -> None:
        self._form, self.at = form, position
        self._Descent = CompiledDescent if is_compiled() else Descent

    def __iter__(self) -> Iterator[np.ndarray]:
        at = self.at
        if not at.cycle:
            yield from self._unfold()
        while True:
            if not at.cycle or at.ends_cycle:
                at.cycle, at.done, at.y = at.cycle + 1, 0, at.multipliers
                # The mean tension that would balance the objective's pull on U.
                at.typical = max(abs(self._form.gain(at.U)) / self._form.n_edges, 1e-6)
            descent = self._settle() if at.done <= at.length else self._tighten()
            at.U, at.y, at.done = descent.U.copy(), descent.y, at.done + 1
            yield descent.tensions

    @property
    def round_work(self) -> float:
        return float(ROUND * self._form.n_edges * self.at.U.shape[1])

    def softened(self) -> Descent:
        """A descent with very soft springs, from the last iterate of settling."""
        at = self.at
        return self._Descent(self._form, at.settled, at.multipliers, _PROVE * self._loads())

    def run(self, descent: Descent, steps: int) -> None:
        """Take steps, and count their work."""
        self.at.work += steps * self._form.n_edges * descent.U.shape[1]
        descent.run(steps)

    def _unfold(self) -> Iterator[np.ndarray]:
        at = self.at
        descent = self._Descent(self._form, at.U, at.y, np.full(len(at.y), _UNFOLD))
        yield descent.tensions
        for steps in _UNFOLDING:
            self.run(descent, steps)
            at.U, at.multipliers = descent.U.copy(), descent.tensions
            yield at.multipliers

    def _settle(self) -> Descent:
        at = self.at
        crowded = _CROWDED if at.done or at.cycle <= 2 else _BARELY_CROWDED
        U = self._grown(crowded) if at.done < at.length else at.U
        descent, seen = self._Descent(self._form, U, at.y, at.penalty * self._loads()), [at.y]
        for _ in range(_UPDATES):
            self.run(descent, ROUND // _UPDATES)
            descent.update_multipliers()
            at.moves.append((descent.y - seen[-1]) / np.sqrt(descent.penalty))
            seen.append(descent.y)
        del at.moves[: -2 * _UPDATES]
        # The mean is less noisy than the last.
        at.settled, at.multipliers = descent.U.copy(), np.mean(seen[1:], axis=0)
        if at.cycle > 1:
            self._adapt_penalty()
        return descent

    def _adapt_penalty(self) -> None:
        """Stiffer if the multipliers move in a line, since their steps are then too short.

        Softer if they zigzag, since the minimisations are then too inexact.
        """
        at = self.at
        path = sum(np.linalg.norm(move) for move in at.moves)
        straightness = np.linalg.norm(np.sum(at.moves, axis=0)) / (path or 1.0)
        at.penalty = np.clip(at.penalty * np.exp(straightness - _STRAIGHT), _SOFTEST, _STIFFEST)

    def _tighten(self) -> Descent:
        form, at, loads = self._form, self.at, self._loads()
        if form.n_slacks:
            penalty = _TIGHTEN_HARD * loads
        else:
            # An error δ in a multiplier costs ν (δ / σ)², so light loads need extra stiffness.
            penalty = np.maximum(_TIGHTEN * loads, 3.5 * np.sqrt(form.problem.stiffness * loads))
        y = at.multipliers if at.done == at.length + 1 else at.y
        descent = self._Descent(form, at.U, y, penalty)
        self.run(descent, ROUND)
        descent.update_multipliers()
        return descent

    def _loads(self) -> np.ndarray:
        """A bridge can bear a thousand times the typical tension, and needs springs to match."""
        return np.maximum(np.abs(self.at.multipliers), self.at.typical)

    def _grown(self, crowded: float) -> np.ndarray:
        U, most = self.at.U, min(_MAX_RANK, self._form.size)
        if (rank := U.shape[1]) < most and self._form.weakest_share(U) > crowded:
            return self._form.widened(U, min(most, rank + (8 if rank < 32 else 16)))
        return U


def _length(cycle: int) -> int:
    return round(min(_FIRST_CYCLE * _GROWTH ** min(cycle - 1, 20), _LONGEST_CYCLE))


def _rounds(cycle: int) -> int:
    """Of settling and of tightening together."""
    return _length(cycle) + 1 + min(_TIGHTENING, _length(cycle) // 2)


__getattr__ = moved_names(__name__, State="retired")
