"""The slow work of the tab for process monitoring."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mvu_app.jobs.progress import Progress
from mvu_engine.monitoring import Diagnosis, MahalanobisMonitor, PCAMonitor, ProcessMonitor


@dataclass(frozen=True)
class ControlChart:
    """One statistic of one monitor: its (q,) values, NaN in a row with a blank, and its limit."""

    monitor: str
    statistic: str
    values: np.ndarray
    limit: float

    @property
    def alarms(self) -> np.ndarray:
        return self.values > self.limit


@dataclass(frozen=True)
class Checked:
    """monitor: MVU's, fitted. projection: (q, p) the run in its embedding, NaN where blank.

    charts: T² and Q by MVU, the same by PCA, and the Mahalanobis distance.
    diagnoses: by monitor, MVU's first.
    """

    monitor: ProcessMonitor
    projection: np.ndarray
    charts: list[ControlChart]
    diagnoses: dict[str, Diagnosis]


def check_rows(
    progress: Progress,
    sensors: list[str],
    known: np.ndarray,
    rows: np.ndarray,
    arguments: dict[str, Any],
) -> Checked:
    """Learn the three monitors from the `known` rows, and apply them to `rows`."""
    normal, run = pd.DataFrame(known, columns=sensors), pd.DataFrame(rows, columns=sensors)
    ours = ProcessMonitor(**arguments)
    monitors = {
        "MVU": ours,
        "PCA": PCAMonitor(ours.n_components, ours.false_alarm_rate, ignore=ours.ignore),
        "Mahalanobis": MahalanobisMonitor(ours.false_alarm_rate, ignore=ours.ignore),
    }
    charts, diagnoses = [], {}
    for title, monitor in monitors.items():
        found = diagnoses[title] = monitor.fit(normal, callback=progress.callback).check(run)
        parts = zip(monitor.statistic_names, found.statistics.T, monitor.limits_, strict=True)
        charts += [ControlChart(title, *part) for part in parts]
    projection = np.full((len(run), ours.n_components), np.nan)
    if (checked := diagnoses["MVU"].checked).any():
        projection[checked] = ours.project(run[checked].fillna(0))  # an ignored column's blanks
    return Checked(ours, projection, charts, diagnoses)
