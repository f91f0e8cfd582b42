import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.covariance import EmpiricalCovariance
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.preprocessing import StandardScaler

from mvu_engine import InputError, ProcessMonitor, TooLargeError
from mvu_engine.datasets.process import SENSORS, reactor
from mvu_engine.monitoring import MahalanobisMonitor, PCAMonitor
from mvu_engine.monitoring.limits import control_limits

NORMAL, FAULTY = reactor(200).X, reactor(100, "bias", seed=1).X
SCALER = StandardScaler().fit(NORMAL)
Z, Z_FAULTY = SCALER.transform(NORMAL), SCALER.transform(FAULTY)


@pytest.fixture(scope="module")
def monitor():
    return ProcessMonitor(regression="linear").fit(NORMAL)


def test_the_statistics_are_those_of_two_regressions(monitor):
    project = LinearRegression().fit(Z, monitor.embedding_).predict
    rebuild = LinearRegression().fit(project(Z), Z).predict
    t2 = EmpiricalCovariance().fit(project(Z)).mahalanobis(project(Z_FAULTY)) * 199 / 200
    q = ((Z_FAULTY - rebuild(project(Z_FAULTY))) ** 2).sum(axis=1)
    np.testing.assert_allclose(monitor.statistics(FAULTY), np.column_stack([t2, q]))
    alarms = (t2 > monitor.limits_[0]) | (q > monitor.limits_[1])
    np.testing.assert_array_equal(monitor.predict(FAULTY), np.where(alarms, -1, 1))


def test_the_classical_monitors_agree_with_scikit_learn():
    pca = PCA(3).fit(Z)
    scores = pca.transform(Z_FAULTY)
    t2 = (scores**2 / pca.explained_variance_).sum(axis=1)
    q = ((Z_FAULTY - pca.inverse_transform(scores)) ** 2).sum(axis=1)
    np.testing.assert_allclose(PCAMonitor(3).fit(NORMAL).statistics(FAULTY).T, [t2, q])
    d2 = EmpiricalCovariance().fit(NORMAL).mahalanobis(FAULTY) * 199 / 200
    np.testing.assert_allclose(MahalanobisMonitor().fit(NORMAL).statistics(FAULTY)[:, 0], d2)


def test_the_limit_on_gaussian_rows_is_the_chi_squared_quantile():
    X = np.random.default_rng(0).normal(size=(20_000, 4))
    assert MahalanobisMonitor(0.05).fit(X).limits_ == pytest.approx(stats.chi2.ppf(0.95, 4), 0.03)


@pytest.mark.parametrize("overlap", [0, 1])
def test_the_rate_is_for_both_statistics_together(overlap):
    samples = np.random.default_rng(0).exponential(size=(2000, 200, 2))
    limits = np.array([control_limits(own[:, [0, 1 - overlap]], 0.01) for own in samples])
    below = stats.expon.cdf(limits)
    rates = 1 - (below.min(axis=1) if overlap else below.prod(axis=1))
    assert rates.mean() == pytest.approx(0.01, rel=0.15)


@pytest.mark.slow
def test_false_alarms_on_fresh_normal_rows():
    fresh, model = reactor(5000, seed=99).X, ProcessMonitor(2, 6, 0.05)
    rates = [np.mean(model.fit(reactor(200, seed=seed).X).predict(fresh) < 0) for seed in range(5)]
    assert np.mean(rates) == pytest.approx(0.05, abs=0.02)


@pytest.mark.slow
def test_a_curved_surface_shows_a_bias_that_a_plane_hides(monitor):
    curved = ProcessMonitor().fit(reactor().X)
    assert curved.regression_ == "kernel"
    assert np.mean(curved.predict(FAULTY) < 0) > 0.9 > 0.2 > np.mean(monitor.predict(FAULTY) < 0)
    assert list(SENSORS)[curved.contributions(FAULTY)[:, 1].mean(axis=0).argmax()] == "pressure"


@settings(max_examples=10)
@given(unit=st.sampled_from([1e-8, 1.0, 1e8]), column=st.integers(0, 7))
def test_a_column_s_unit_does_not_matter(unit, column):
    units = np.where(np.arange(8) == column, unit, 1.0)
    plain, scaled = PCAMonitor().fit(NORMAL), PCAMonitor().fit(NORMAL * units)
    np.testing.assert_allclose(scaled.limits_, plain.limits_)
    np.testing.assert_allclose(scaled.statistics(FAULTY * units), plain.statistics(FAULTY))


@pytest.mark.parametrize("model", [ProcessMonitor(), PCAMonitor(), MahalanobisMonitor()], ids=str)
def test_rows_on_an_exact_plane_alarm_only_when_they_leave_it(model):
    a, b = np.random.default_rng(0).uniform(size=(2, 400))
    X = np.column_stack([a, b, a + b, np.full(400, 0.1)])
    model.fit(X[:100])
    assert "constant" in model.notes_[0] and np.mean(model.predict(X[100:]) < 0) < 0.06
    for column in (2, 3):
        assert (model.predict(X + 0.01 * np.eye(4)[column]) < 0).all()


@pytest.mark.slow
def test_tennessee_eastman(shared):
    data = np.load(shared / "process" / "tennessee_eastman.npz")
    normal, faulty = data["runs"][0], np.vstack(data["runs"][1:, 160:])
    for model, expected in (
        (ProcessMonitor(11), [0.57, 0.68]),
        (PCAMonitor(11), [0.52, 0.63]),
        (MahalanobisMonitor(), [0.79]),
    ):
        limits = np.quantile(model.fit(data["train"]).statistics(normal), 0.99, axis=0)
        assert (model.statistics(faulty) > limits).mean(axis=0) == pytest.approx(expected, abs=0.01)
        assert np.mean(model.predict(normal) < 0) < 0.017
        assert model.check(normal).sentence.startswith("Alarms are at chance level")
        # In run 4 the cooling water warms, and its valve, the 51st variable, opens to make up.
        found = model.check(data["runs"][4])
        assert found.onset == pytest.approx(160, abs=5) and found.blamed == ["x51"]


@pytest.mark.parametrize(
    ("X", "arguments", "words"),
    [
        (NORMAL[:99], {}, "at least 100 rows, or allow more"),
        (NORMAL[:19], {"false_alarm_rate": 0.5}, "at least 20 rows."),
        (NORMAL, {"false_alarm_rate": 1}, "below 1"),
        (NORMAL, {"false_alarm_rate": 0}, "above zero"),
        (NORMAL, {"n_components": 8}, "no residual"),
        (NORMAL, {"regression": "cubic"}, "regression"),
        (0 * NORMAL, {}, "equal"),
        (np.nan * NORMAL, {}, "NaN"),
    ],
)
def test_bad_input_is_named(X, arguments, words):
    with pytest.raises(InputError, match=words):
        ProcessMonitor(**arguments).fit(X)


def test_a_size_past_the_memory_is_refused(monkeypatch):
    monkeypatch.setenv("MVU_MEMORY_GB", "0.001")
    wide = np.random.default_rng(0).normal(size=(100, 2000))
    for model in (ProcessMonitor(), PCAMonitor(), MahalanobisMonitor()):
        with pytest.raises(TooLargeError, match="fewer"):
            model.fit(wide)


def test_other_columns_are_refused():
    frame = pd.DataFrame(NORMAL, columns=list(SENSORS))
    with pytest.raises(InputError, match="same order"):
        PCAMonitor().fit(frame).predict(frame.iloc[:, ::-1])
    with pytest.raises(InputError, match="7 features"):
        PCAMonitor().fit(NORMAL).predict(NORMAL[:, 1:])
