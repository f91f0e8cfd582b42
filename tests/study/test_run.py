"""One Run gives the fit, its script and its text, and they agree."""

import inspect
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine import METHODS, InputError, Run, Study, compare, load_dataset, sweep
from mvu_engine.comparison import Result, short_names, titles
from mvu_engine.graph import approximate
from mvu_engine.tables import as_dataset

X = load_dataset("s_curve", 60).X


def estimator_of(method):
    return getattr(import_module(method.module), method.estimator)


@st.composite
def runs(draw):
    run = Run(draw(st.sampled_from(list(METHODS))))
    chosen = [setting for setting in run.offered if draw(st.booleans())]
    return Run(run, **{it.name: draw(st.sampled_from(it.values)) for it in chosen})


@pytest.mark.parametrize("name", METHODS)
def test_a_run_has_its_estimators_defaults(name):
    parameters = inspect.signature(estimator_of(METHODS[name])).parameters
    for setting in Run(name).offered:
        assert setting.default == parameters[setting.name].default
        assert [*map(setting.checked, (*setting.values, *setting.sweep))]
    assert Run(name).build(as_dataset(X)).get_params() == METHODS[name].build().get_params()


def test_elastic_mvu_keeps_its_k_on_data_that_suggests_another():
    data = load_dataset("swiss_hole")
    assert Run("elastic").build(data).n_neighbors == 10
    assert Run("isomap").build(data).n_neighbors == data.n_neighbors


@given(runs())
def test_text_link_and_script_all_give_the_same_run(run):
    assert Run(str(run)) == Run.from_link(str(run)) == eval(repr(run)) == run
    data, names = as_dataset(X), {run.entry.estimator: estimator_of(run.entry)}
    assert eval(run.source(data), names).get_params() == run.build(data).get_params()


def test_text_is_read_in_each_settings_own_type():
    assert Run("tsne:perplexity=5") == Run("tsne", perplexity=5.0)
    assert str(Run("MVU: k = 8:isometry=at_most:tol=1e-3")) == "mvu:isometry=at_most:k=8:tol=0.001"
    assert Run("elastic:elasticity=auto").settings == {"elasticity": "auto"}
    assert Run("landmark:refine=true").settings == {"refine": True}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tsen", "method must be one of"),
        ("tsne:5", "as in tsne:perplexity=5"),
        ("tsne:perplexty=5", 'no setting "perplexty". Its settings are perplexity, seed'),
        ("tsne:perplexity=nan", "a number above 0"),
        ("mvu:k=2.5", "a whole number of at least 1"),
        ("mvu:isometry=hard", "one of soft, equal, at_most"),
        ("mvu:metric=cosine", "belongs to the data"),
        ("pca:k=5", "none to choose"),
        ("pca:method=isomap", "no setting"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        Run(text)


def test_a_link_keeps_within_what_the_page_offers():
    assert Run.from_link("mvu:k=1e9:max_iter=99999:isometry=hard:x") == Run("mvu", k=30)
    assert Run.from_link("edited") is Run.from_link("") is None


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("pca,mvu:k=5,isomap:k=5", ["PCA", "MVU", "Isomap"]),
        ("tsne,tsne:perplexity=5", ["t-SNE, perplexity 30", "t-SNE, perplexity 5"]),
        ("tsne:perplexity=30,umap:k=50", ["t-SNE", "UMAP, k = 50"]),
        ("mvu:k=4,mvu:k=8", ["MVU, k = 4", "MVU, k = 8"]),
        ("mvu:k=4,lle", ["MVU, k = 4", "LLE"]),
        ("mvu,mvu:isometry=at_most", ["MVU, edge lengths soft", "MVU, edge lengths at most"]),
    ],
)
def test_titles_show_what_differs(texts, expected):
    results = [Result.of(as_dataset(X), Run(text)) for text in texts.split(",")]
    assert titles(results) == expected
    assert len(set(short_names(results))) == len(results)


def test_a_shared_k_leaves_a_runs_own_alone():
    found = compare(X, ["isomap", "isomap:k=9", Run("pca")], n_neighbors=5)
    assert [result.n_neighbors for result in found] == [5, 9, None]


def test_any_setting_can_be_swept():
    wide, narrow = sweep(X, "rbf", gamma=[0.01, 10])
    assert (wide.settings, narrow.run) == ({"gamma": 0.01}, Run("rbf", gamma=10))
    expected = METHODS["rbf"].build(gamma=10).fit_transform(X)
    np.testing.assert_allclose(narrow.embedding, expected)


@pytest.mark.parametrize("is_approximate", [False, True])
def test_the_runs_of_a_study_share_one_search_and_get_what_they_would_alone(
    is_approximate, monkeypatch
):
    rows, widths, search = np.random.default_rng(0).normal(size=(500, 12)), [], approximate._search
    monkeypatch.setattr(approximate, "APPROXIMATE_POINTS", 100 if is_approximate else 10_000)
    monkeypatch.setattr(approximate, "_search", lambda it, k: widths.append(k) or search(it, k))
    study = Study(rows)
    results = [study.add(run) for run in ("isomap:k=5", "laplacian:k=12", "lle")]
    assert len(widths) == 1
    for result in results:
        np.testing.assert_array_equal(result.embedding, result.run.fit(study.data).embedding_)
