"""What holds for every estimator, through their common base."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

from mvu_engine import MVU, ElasticMVU, InputError, UnifiedKernelPCA, load_dataset
from mvu_engine.monitoring import PCAMonitor
from mvu_engine.out_of_sample import make_map
from mvu_engine.tables import prepare, table_from_frame

DATA = load_dataset("s_curve", 30)
MODELS = pytest.mark.parametrize(
    "build", [MVU, ElasticMVU, UnifiedKernelPCA, lambda: PCAMonitor(1, 0.1)]
)


def use(model, X):
    return model.statistics(X) if isinstance(model, PCAMonitor) else model.transform(X)


@MODELS
def test_a_failed_fit_changes_nothing(build):
    model, equal_rows = build(), pd.DataFrame(np.ones((30, 5)), columns=list("abcde"))
    with pytest.raises(InputError, match="equal"):
        model.fit(equal_rows)
    with pytest.raises(NotFittedError):
        use(model, DATA.X)
    before = use(model.fit(DATA.X), DATA.X)
    with pytest.raises(InputError, match="equal"):
        model.fit(equal_rows)
    np.testing.assert_array_equal(use(model, DATA.X), before)
    assert model.n_features_in_ == 3 and not hasattr(model, "feature_names_in_")


@MODELS
def test_a_mask_is_refused_unless_it_hides_nothing(build):
    masked = np.ma.array(DATA.X, mask=False)
    model = build().fit(masked)
    masked[7, 1] = np.ma.masked
    for call in (
        model.fit,
        lambda X: use(model, X),
        make_map("eigenfunctions", *[DATA.X] * 2).place,
    ):
        with pytest.raises(InputError, match="masked values in 1 of its rows, first at index 7"):
            call(masked)
    with pytest.raises(InputError, match="y has masked"):
        model.fit(DATA.X, masked[:, 1])


@MODELS
def test_a_data_set_stands_for_its_rows(build):
    frame = pd.DataFrame(DATA.X, columns=["X", "dataset", "metric"])
    prepared = prepare(table_from_frame(frame), [*frame], scaling="none")
    expected = use(build().fit(frame), frame)
    np.testing.assert_allclose(use(build().fit(prepared), DATA), expected, atol=1e-6)
    with pytest.raises(InputError, match=r"metric 'cosine', but this \w+ uses 'euclidean'"):
        build().fit(replace(DATA, metric="cosine"))
