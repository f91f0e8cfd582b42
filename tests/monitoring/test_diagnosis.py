"""The sentence that a monitor answers in, on runs whose faults are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.monitoring import slow_process
from mvu_engine import InputError, ProcessMonitor
from mvu_engine.monitoring import MahalanobisMonitor, PCAMonitor, sensor_readings
from mvu_engine.monitoring.alarms import alarm_stretches
from mvu_engine.monitoring.base import clocks
from mvu_engine.monitoring.limits import autocorrelation_times

FILES = Path(__file__).with_name("files")
NORMAL, FAULT = (pd.read_csv(FILES / name) for name in ("normal.csv", "fault.csv"))
HEALTHY = FAULT[:120]
MONITOR = PCAMonitor().fit(NORMAL)


@pytest.mark.parametrize(
    "model", [pytest.param(ProcessMonitor(), marks=pytest.mark.slow), MahalanobisMonitor()], ids=str
)
@pytest.mark.parametrize(
    ("kind", "culprit"),
    [
        ("", "coolant_flow"),
        ("_time", "coolant_flow"),
        ("_long", "Plant1.Reactor.TI104.PV"),
        ("_const", "relief_valve"),
    ],
)
def test_the_onset_and_the_variable_are_named(model, kind, culprit):
    normal, run = sensor_readings(FILES / f"normal{kind}.csv", FILES / f"fault{kind}.csv")
    found = model.fit(normal).check(run)
    assert (found.onset, found.blamed) == (120, [culprit])
    assert str(found) == (
        f'Alarms persist from row 121 on (80 of 80 rows). "{culprit}" is to blame: it is too high.'
    )
    assert "at chance level" in model.check(run[:120]).sentence


def test_a_time_changes_nothing_unless_it_is_asked_for():
    normal, run = (pd.read_csv(FILES / f"{name}_time.csv") for name in ("normal", "fault"))
    timed = PCAMonitor().fit(normal)
    np.testing.assert_allclose(timed.statistics(run), MONITOR.statistics(FAULT))
    assert '"time"' in timed.notes_[0]
    assert PCAMonitor(ignore=[]).fit(normal).contributions(run)[..., 0].mean() > 1
    assert PCAMonitor(ignore=[0, "coolant_flow"]).fit(normal).check(run).onset is None
    with pytest.raises(InputError, match="names or indices"):
        PCAMonitor(ignore=["hour"]).fit(normal)


def test_only_what_never_turns_back_is_a_clock():
    t, rng = np.arange(400.0), np.random.default_rng(0)
    times = [t, -t, t // 10, np.cumsum(rng.exponential(size=400)), t - 6 * (t > 200)]
    sensors = [t % 150, np.sin(t / 50), t > 200, t + 3 * rng.normal(size=400), 0 * t]
    assert clocks(np.column_stack(times + sensors)).tolist() == [True] * 5 + [False] * 5


@given(level=st.sampled_from([0.0, 0.1, 1e6]), change=st.sampled_from([1e-3, -1.0, 1e4]))
def test_any_change_in_a_constant_sensor_is_blamed(level, change):
    run = HEALTHY.assign(valve=level + change * (level or 1e-6) * (np.arange(120) >= 60))
    found = PCAMonitor().fit(NORMAL.assign(valve=level)).check(run)
    assert (found.onset, found.blamed) == (60, ["valve"])
    assert ("too high" if change > 0 else "too low") in found.sentence


def test_a_blank_sensor_is_neither_imputed_nor_passed_over():
    normal, run = sensor_readings(FILES / "normal.csv", FILES / "fault_blank.csv")
    found = PCAMonitor().fit(normal).check(run)
    assert found.warnings == [
        '"coolant_flow" is blank in rows 121 to 200. Not checked: 80 of 200 rows.'
    ]
    assert np.isnan(found.statistics[120:]).all() and found.checked.sum() == 120
    assert "where every sensor has a reading" in found.sentence
    assert MONITOR.check(HEALTHY.assign(level=np.nan)).sentence == "No row could be checked."
    masked = np.ma.masked_invalid(run.to_numpy())
    assert PCAMonitor().fit(normal.to_numpy()).check(masked).checked.sum() == 120


def test_rows_keep_their_numbers_past_a_gap():
    run = FAULT.copy()
    run.iloc[10:30, 0] = np.nan
    assert "from row 121 on" in MONITOR.check(run).sentence


def test_faults_that_end_return_or_come_in_pairs():
    run = pd.concat([HEALTHY, FAULT[120:150], HEALTHY, HEALTHY, FAULT[150:]])
    sentence = MONITOR.check(run).sentence
    assert "from row 121 to row 150" in sentence and "return in rows 391 to 440" in sentence
    run = FAULT.assign(level=FAULT["level"] - 15 * (FAULT.index >= 120))
    assert 'Correcting "level" and "coolant_flow" together' in MONITOR.check(run).sentence


def test_one_wild_row_is_not_called_chance():
    run = HEALTHY.copy()
    run.loc[56, "level"] = 600
    assert "But row 57 is" in (sentence := MONITOR.check(run).sentence) and '"level" is' in sentence


def test_two_sensors_that_only_check_each_other_are_both_suspected():
    a, b, *noise = np.random.default_rng(0).normal(size=(4, 700))
    X = np.column_stack([a + 0.02 * noise[0], a + 0.02 * noise[1], b])
    X[600:, 0] += 0.3
    assert sorted(MahalanobisMonitor().fit(X[:500]).check(X[500:]).blamed) == ["x1", "x2"]


def test_chance_makes_no_stretches():
    runs = np.random.default_rng(0).random((300, 1000)) < 0.015
    assert sum(bool(alarm_stretches(run, 0.01, 1.0)) for run in runs) <= 3


def test_the_autocorrelation_time_of_an_ar1_series():
    X = slow_process(np.random.default_rng(0), np.zeros((3, 10)), 20_000, (0, 0.8))
    assert autocorrelation_times(X).mean() == pytest.approx(1.8 / 0.2, rel=0.1)


def test_limits_allow_for_autocorrelation():
    rates = []
    for rng in map(np.random.default_rng, range(20)):
        mixing = rng.standard_normal((3, 10))
        normal, run = (slow_process(rng, mixing, n, (0.97, 0.97)) for n in (500, 5000))
        rates.append(np.mean(PCAMonitor(3).fit(normal).predict(run) < 0))
    assert 0.002 < np.mean(rates) < 0.013
