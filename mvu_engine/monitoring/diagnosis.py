"""What a monitor makes of a run, in numbers and in a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from mvu_engine import wording
from mvu_engine.monitoring.alarms import Parts, alarm_shares, alarm_stretches, culprits

WILD = 5.0
"""A statistic of this many times its limit is mentioned even if it stands alone."""
_CALM = "Alarms are at chance level"


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """A run of q rows, as `check` judged it. `str` gives the sentence and the warnings.

    Attributes
    ----------
    sentence : from which row alarms persist and what is to blame, or that they are at chance level.
        It counts rows from 1.
    warnings : on sensors that are blank.
    statistics : (q, s), NaN in a row that has a blank.
    alarms, checked : (q,) whether a row is above a limit, and whether it has every reading.
    stretches : the ranges of indices in which alarms are too frequent for chance.
    blamed : the variables that the sentence blames for the first stretch, if any.
    shares : (s, d) each variable's share of all the alarms, by each statistic.
    """

    sentence: str
    warnings: list[str]
    statistics: np.ndarray
    alarms: np.ndarray
    checked: np.ndarray
    stretches: list[range]
    blamed: list[str]
    shares: np.ndarray

    @property
    def onset(self) -> int | None:
        """The index of the row from which alarms persist, if they do."""
        return self.stretches[0].start if self.stretches else None

    @property
    def is_calm(self) -> bool:
        """Whether every row was checked, and the alarms are at chance level."""
        return self.sentence.startswith(_CALM) and not self.warnings

    def __str__(self) -> str:
        return " ".join([self.sentence, *self.warnings])


@dataclass(frozen=True)
class Judge:
    """A fitted monitor as a diagnosis needs it.

    parts_of : standardised rows' (q, s, d) contributions, in units of the `limits`.
    rate, memory : of false alarms, and the statistics' autocorrelation time.
    """

    parts_of: Parts
    limits: np.ndarray
    names: Sequence[str]
    rate: float
    memory: float

    def diagnose(self, Z: np.ndarray) -> Diagnosis:
        """Judge standardised rows, which have NaN for a blank."""
        checked = ~np.isnan(Z).any(axis=1)
        rows, ratios = np.flatnonzero(checked), np.full((len(Z), len(self.limits)), np.nan)
        parts = self.parts_of(Z[rows]) if len(rows) else np.zeros((0, len(self.limits), len(Z.T)))
        ratios[rows] = parts.sum(axis=2)
        alarms = ratios.max(axis=1) > 1  # False for NaN
        found = alarm_stretches(alarms[rows], self.rate, self.memory)
        stretches = [range(rows[part[0]], rows[part[-1]] + 1) for part in found]
        blamed: list[str] = []
        if found:
            first = rows[found[0]]
            blame, blamed = self._blame(Z[first[alarms[first]]])
            sentence = f"{_persistence(alarms, first, rows[first[-1] < rows])} {blame}"
            if later := [_span(part) for part in stretches[1:]]:
                sentence += f" Alarms return in {wording.listing(later, len(later), 3)}."
        elif len(rows):
            sentence = self._chance(Z, rows, ratios[rows].max(axis=1))
        else:
            sentence = "No row could be checked."
        statistics, warnings = ratios * self.limits, self._blanks(np.isnan(Z))
        shares = alarm_shares(parts)
        return Diagnosis(sentence, warnings, statistics, alarms, checked, stretches, blamed, shares)

    def _blame(self, Z: np.ndarray) -> tuple[str, list[str]]:
        found = culprits(self.parts_of, Z)
        names = [self.names[at] for at in dict.fromkeys(at for one in found for at in one)]
        if len(names) == 1:
            (high,) = found[0].values()
            how = "too high" if high >= 0.9 else "too low" if high <= 0.1 else "erratic"
            return f"{_whole(names)} is to blame: it is {how}.", names
        if len(found) == 1:
            together = f"{_whole(names[:-1])} and {_whole(names[-1:])}"
            return f"Correcting {together} together would end most of this.", names
        if found and (sure := len(found[0]) - 1):
            together = f"{_whole(names[:sure])} and one of {_whole(names[sure:])}"
            return f"Correcting {together} would end most of this.", names
        if found:
            return f"Any one of {_whole(names)} could be to blame.", names
        shares = alarm_shares(self.parts_of(Z)).sum(axis=0)
        top = np.argsort(-shares, kind="stable")[:3]
        listed = ", ".join(
            f"{_whole([self.names[at]])} ({shares[at]:.0%})" for at in top if shares[at] >= 0.005
        )
        return f"No single variable explains this. The largest shares are {listed}.", []

    def _chance(self, Z: np.ndarray, rows: np.ndarray, ratios: np.ndarray) -> str:
        n, count, asked = len(rows), int((ratios > 1).sum()), f"{100 * self.rate:g}%"
        which = "row" if n == len(Z) else "checked row"
        tally = f"{count:,} of {wording.count(n, which)} ({_percent(count / n)})"
        if ratios.max() >= WILD:
            worst = rows[ratios.argmax()]
            return (
                f"Alarms do not persist: {tally}. But row {worst + 1:,} is "
                f"{ratios.max():,.0f} times over a limit. {self._blame(Z[[worst]])[0]}"
            )
        if binom.sf(count - 1, n, self.rate) < 0.01:
            return (
                f"Alarms do not persist. They come in {tally}, which is more than the {asked} "
                "allowed for, but too few to tell a fault from chance."
            )
        where = "" if n == len(Z) else " where every sensor has a reading"
        return f"{_CALM}{where}: {tally}, with {asked} allowed for."

    def _blanks(self, blank: np.ndarray) -> list[str]:
        if not (lost := blank.any(axis=1).sum()):
            return []
        counts = blank.sum(axis=0)
        worst = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        said = []
        for at in worst[:3]:
            rows = np.flatnonzero(blank[:, at])
            where = _span(range(rows[0], rows[-1] + 1))
            if rows[-1] - rows[0] >= len(rows):
                where = f"{len(rows):,} of {where}"
            said.append(f"{_whole([self.names[at]])} is blank in {where}")
        others = f", and so are {len(worst) - 3:,} more" if len(worst) > 3 else ""
        return [f"{'; '.join(said)}{others}. Not checked: {lost:,} of {len(blank):,} rows."]


def _persistence(alarms: np.ndarray, rows: np.ndarray, later: np.ndarray) -> str:
    share = alarms[rows].mean()
    verb = "persist" if share >= 0.5 else "are more frequent than chance"
    # A few quiet rows at the end are no sign that the fault is over.
    is_over = (1 - share) ** len(later) < 0.01 and len(later) >= 5
    rows = rows if is_over else np.r_[rows, later]
    is_open = rows[-1] == len(alarms) - 1
    end = "on" if is_open else f"to row {rows[-1] + 1:,}"
    tally = f"{alarms[rows].sum():,} of {len(rows):,} rows"
    return f"Alarms {verb} from row {rows[0] + 1:,} {end} ({tally})."


def _span(rows: range) -> str:
    return f"rows {rows.start + 1:,} to {rows.stop:,}" if len(rows) > 1 else f"row {rows.stop:,}"


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def _whole(names: Sequence[str]) -> str:
    """A plant's tags differ only at their ends, so none is shortened."""
    return ", ".join(wording.quote(name, 200) for name in names)
