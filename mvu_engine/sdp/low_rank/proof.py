"""The search for an upper bound that proves the low-rank solver's objective optimal."""

from functools import cached_property

import numpy as np

from mvu_engine.sdp.low_rank.certificate import Certificate
from mvu_engine.sdp.low_rank.form import FactoredForm
from mvu_engine.sdp.low_rank.schedule import ROUND, Schedule

_PROMISING = 4.0  # a proof is tried once the estimated gap is below this many tolerances
_ROUNDS, _MOST_ROUNDS = 8, 24


class Proof:
    """`multipliers` are the dual feasible ones whose `bound` is least. Both are None at first.

    With very soft springs the augmented Lagrangian's minimum is found accurately, and at an exact
    minimum of high enough rank the tensions are dual feasible. What they still lack of that is
    made up by adding the same tension to every edge.
    """

    def __init__(
        self, form: FactoredForm, tol: float, multipliers: np.ndarray | None = None
    ) -> None:
        self._form, self._tol, self.multipliers = form, tol, multipliers

    @property
    def bound(self) -> float | None:
        return None if self.multipliers is None else self._form.bound(self.multipliers)

    @cached_property
    def _certificate(self) -> Certificate:
        """Built on first use, since a run that is stopped early needs none."""
        return Certificate(self._form)

    def improve(self, schedule: Schedule, objective: float, is_last: bool) -> None:
        """Try to bring the bound within the tolerance of `objective`.

        If that fails a looser bound is sought: always where that is cheap, or else at the last.
        """
        form, certificate = self._form, self._certificate
        if not certificate.affordable:
            return
        allowed = 0.99 * self._tol * form.magnitude(objective)
        wanted, y = objective + allowed, schedule.at.multipliers
        if is_last or abs(form.bound(y) - objective) <= _PROMISING * allowed:
            descent = schedule.softened()
            for index in range(int(np.clip(schedule.at.length, _ROUNDS, _MOST_ROUNDS))):
                schedule.run(descent, ROUND)
                y = descent.tensions
                if index and form.bound(y) < wanted:
                    if (raised := certificate.raised_to(y, wanted)) is not None:
                        self._keep(raised)
                        return
                elif index >= (4 if is_last else 1):
                    break
        if is_last or certificate.work <= schedule.round_work:
            dual = form.bound(y)
            self._keep(certificate.least_raised(y, dual + max(allowed, abs(dual - objective))))

    def _keep(self, y: np.ndarray | None) -> None:
        found = (one for one in (self.multipliers, y) if one is not None)
        self.multipliers = min(found, key=self._form.bound, default=None)
