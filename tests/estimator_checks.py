"""scikit-learn's estimator checks, for any of our estimators."""

import warnings

from sklearn.utils.estimator_checks import check_estimator


def assert_passes_estimator_checks(estimator, exceptions=None):
    """Every check passes but those in `exceptions` (name: reason), which must really fail."""
    exceptions = exceptions or {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = check_estimator(estimator, on_fail=None, on_skip=None)
    failed = {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}
    assert sum(r["status"] == "passed" for r in results) > 20
    assert not {name: error for name, error in failed.items() if name not in exceptions}
    assert not set(exceptions) - set(failed), "these are excepted but pass"
