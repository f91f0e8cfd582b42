from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mvu_app.features.out_of_sample.monitor_figures import MAX_POINTS, monitor_figure
from mvu_app.features.out_of_sample.monitor_tab import summary
from mvu_app.features.out_of_sample.monitor_tasks import ControlChart
from mvu_engine.datasets.process import reactor
from tests.app.conftest import figures
from tests.app.reading import words
from tests.monitoring.test_diagnosis import FILES


def file_of(data):
    table = pd.DataFrame(data.X, columns=data.feature_names)
    return "process.csv", table.to_csv(index=False).encode(), "text/csv"


def test_a_long_run_hides_no_alarm():
    values = np.ones(20 * MAX_POINTS)
    values[1234] = 50
    values[1230] = values[5000:5100] = np.nan
    charts = [ControlChart("MVU", "Q", values, 2.0)] * 5
    blank, line, alarms = monitor_figure(charts, 0, np.zeros((2, 3)), "abc", "").data[:3]
    assert len(line.x) == MAX_POINTS and list(alarms.x) == [1235]
    assert blank.x[1:3] == (5000.5, 5100.5) and np.isnan(line.y).sum() == 5


def test_the_onset_separates_false_alarms_from_true_ones():
    found = SimpleNamespace(alarms=np.array([1, 0, 0, 1, 1], bool), checked=np.arange(5) != 2)
    assert "detected:** MVU 100%" in summary({"MVU": found}, 3)
    assert "before the fault:** MVU 50%" in summary({"MVU": found}, 3)
    assert summary({"MVU": found}, 0) == "**Rows with an alarm:** MVU 75%."


@pytest.mark.parametrize(
    ("normal", "run", "said"),
    [
        ("normal_time", "fault_time", 'from row 121 on (80 of 80 rows). "coolant_flow" is to'),
        ("normal_long", "fault_long", '"Plant1.Reactor.TI104.PV" is to blame'),
        ("normal_const", "fault_const", 'from row 121 on (80 of 80 rows). "relief_valve" is to'),
        ("normal", "fault_blank", '"coolant_flow" is blank in rows 121 to 200'),
    ],
)
def test_an_upload_is_answered_in_a_sentence(open_page, settle, normal, run, said):
    app = open_page("out-of-sample", tab="monitor")
    for field, name in enumerate((normal, run)):
        raw = (FILES / f"{name}.csv").read_bytes()
        settle(app.file_uploader[field].set_value((f"{name}.csv", raw, "text/csv")))
    assert said in app.warning[0].value.replace("\\", "") and not app.success


def test_a_run_is_called_healthy_only_if_every_monitor_agrees(open_page):
    app = open_page("out-of-sample", tab="monitor", fault="none")
    assert "Alarms are at chance level" in app.success[0].value
    app = open_page("out-of-sample", tab="monitor", fault="drift", surface="linear")
    assert app.warning[0].value.startswith("**Mahalanobis:** Alarms persist") and not app.success


def test_an_upload_that_cannot_be_monitored_is_told_why(open_page, settle):
    app = open_page("out-of-sample", tab="monitor")
    app.file_uploader[0].set_value(file_of(reactor(40)))
    assert "40 normal rows are too few" in words(settle(app))
    app.select_slider(key="rate").set_value(5.0)
    app.file_uploader[1].set_value(("other.csv", b"feed,flow\n1,2\n3,5\n", "text/csv"))
    assert 'no column "temperature"' in words(settle(app)) and not figures(app)
    app.selectbox(key="metric").set_value("cosine")
    assert "needs coordinates" in words(settle(app))
