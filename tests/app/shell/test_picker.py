"""The picker and the URL-bound controls, on a page that does nothing else."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from mvu_app.jobs import testing
from mvu_engine.datasets import load_dataset
from tests.app.conftest import run_until_settled
from tests.app.widgets import address


def script():
    import streamlit as st

    from mvu_app.shell import picker
    from mvu_app.ui import controls, url

    page = st.session_state.get("page", "first")
    url.enter(page)
    picker.prepare()
    example = {"first": {"n_samples": 60, "noise": 0.1}, "second": {"example": "wine"}}[page]
    try:
        st.session_state["shown"] = data = picker.current_data(**example)
    except picker.NotReady:
        return
    st.session_state["values"] = {
        "k": controls.neighbors(data),
        "kind": controls.choice("Kind", "kind", {"a": "First", "b": "Second"}, style="buttons"),
        "many": controls.choices("Many", "many", ["x", "y", "z"], ["x"]),
        "eta": controls.steps("Eta", "eta", [1e-6, 1e-3, 1.0], 1e-3),
        "on": controls.toggle("On", "on", True),
        "words": controls.text("Words", "words", "up"),
        "tab": controls.tabs({"one": "One", "two": "Two"}),
    }
    url.publish()


DEFAULTS = {
    "k": 6,
    "kind": "a",
    "many": ["x"],
    "eta": 1e-3,
    "on": True,
    "words": "up",
    "tab": "one",
}


def opened(**parameters):
    app = AppTest.from_function(script, default_timeout=120)
    app.query_params = parameters
    assert not app.run().exception
    return app


def switch(app, page):
    app.session_state["page"] = page
    app.query_params = {}
    return app.run().session_state["shown"]


def test_a_link_restores_the_data():
    app = opened(data="trefoil", n="37", noise="0.05", seed="3", sampling="random")
    expected = load_dataset("trefoil", 37, 0.05, 3, "random")
    np.testing.assert_array_equal(app.session_state["shown"].X, expected.X)
    assert app.select_slider(key="n").value == 37


def test_the_address_of_a_changed_view_restores_it():
    app = opened()
    assert address(app) == {}
    app.slider(key="k").set_value(9)
    app.button_group(key="kind").set_value("b")
    app.multiselect(key="many").set_value([])
    app.select_slider(key="eta").set_value(1e-6)
    app.toggle(key="on").set_value(False)
    app.text_input(key="words").set_value("a&b=c").run()
    changed = {"k": 9, "kind": "b", "many": [], "eta": 1e-6, "on": False, "words": "a&b=c"}
    assert app.session_state["values"] == DEFAULTS | changed
    assert opened(**address(app)).session_state["values"] == DEFAULTS | changed
    app.slider(key="k").set_value(6).run()
    assert "k" not in address(app)


@pytest.mark.parametrize("junk", ["nan", "inf", "1e999", "<b>"])
def test_unreadable_values_give_the_defaults(junk):
    app = opened(**dict.fromkeys(["data", "n", "seed", "k", "kind", "eta", "on", "tab"], junk))
    assert app.session_state["values"] == DEFAULTS
    assert app.session_state["shown"].name == "swiss_roll"


def test_numbers_out_of_range_are_clamped():
    app = opened(data="helix", n="-5", k="999", eta="50")
    assert len(app.session_state["shown"].X) == 10
    assert app.session_state["values"] == DEFAULTS | {"k": 9, "eta": 1.0}


def test_each_page_shows_its_example_until_the_user_chooses():
    app = opened()
    assert switch(app, "second").name == "wine"
    app.selectbox(key="data").set_value("helix").run()
    assert switch(app, "first").name == "helix"
    assert address(app) == {"data": "helix"}
    app.button(key="forget_data").click().run()
    assert app.session_state["shown"].name == "swiss_roll"


def test_adjusting_an_example_chooses_it_as_it_stands():
    app = opened()
    app.number_input(key="seed").set_value(4).run()
    np.testing.assert_array_equal(switch(app, "second").X, load_dataset("swiss_roll", 60, 0.1, 4).X)


def test_the_metric_follows_the_user_until_the_data_changes():
    app = opened()
    app.selectbox(key="metric").set_value("cosine").run()
    assert switch(app, "second").metric == address(app)["metric"] == "cosine"
    app.selectbox(key="data").set_value("trefoil").run()
    assert app.session_state["shown"].metric == "euclidean"


def test_a_page_keeps_its_own_settings_but_new_data_resets_k():
    app = opened(k="9", kind="b")
    switch(app, "second")
    assert app.session_state["values"]["kind"] == "a"
    switch(app, "first")
    assert address(app) == {"k": "9", "kind": "b"}
    app.selectbox(key="data").set_value("trefoil").run()
    assert app.slider(key="k").value == load_dataset("trefoil").n_neighbors


def test_an_upload_is_chosen_and_stays_on_every_page():
    app = opened(data="upload")
    assert "Your table is not here" in app.warning[0].value
    rows = "\n".join(f"{i * 0.7 % 3},{i * i % 7.5}" for i in range(12))
    run_until_settled(
        app.file_uploader[0].set_value(("mine.csv", f"a,b\n{rows}".encode(), "text/csv"))
    )
    assert switch(app, "second").X.shape == (12, 2)
    assert app.selectbox(key="data").set_value("iris").run().session_state["shown"].name == "iris"


def test_an_uploads_metric_sees_unscaled_rows_and_a_refusal_leaves_the_control():
    X = np.random.default_rng(0).random((20, 2)).round(3) * [1, 5000] + [0.5, 0]
    rows = "height_m,income\n" + "".join(f"{a},{b}\n" for a, b in X)
    app = opened()
    run_until_settled(app.file_uploader[0].set_value(("mine.csv", rows.encode(), "")))
    np.testing.assert_allclose(app.session_state["shown"].X.std(axis=0), 1)
    shown = run_until_settled(app.selectbox(key="metric").set_value("cosine")).session_state[
        "shown"
    ]
    assert shown.metric == "cosine"
    np.testing.assert_allclose(shown.X, X)
    run_until_settled(app.file_uploader[0].set_value(("zero.csv", f"{rows}0,0\n".encode(), "")))
    assert app.session_state["shown"].metric == "euclidean"
    testing.settle(app.selectbox(key="metric").set_value("cosine").run())
    assert app.exception  # an InputError, which the router shows as a plain message
    assert "all zeros" in app.session_state["upload_state"].metric_problem
    assert not testing.settle(app.selectbox(key="metric").set_value("manhattan").run()).exception
