"""What the lessons on the MVU page tell the class to notice is really on the page."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from mvu_app.shell.course import answers
from mvu_app.shell.course.answers import ANSWERS
from mvu_app.shell.lessons import LESSONS, served
from mvu_engine.datasets import load_dataset
from mvu_engine.quality import disparity
from tests.app.conftest import figures
from tests.app.reading import bars, film, panels, words
from tests.app.shell.conftest import card
from tests.app.widgets import address


def final_disparity(app, name):
    frame = film(app)["frames"][-1]
    return disparity(load_dataset(name, len(frame)).truth, frame)


@pytest.mark.slow
def test_pca_loses_the_height_of_the_roll(walk):
    steps, roll = walk("pca"), load_dataset("swiss_roll")
    shown = panels(next(steps))
    assert disparity(roll.truth, shown["MVU"]) < 1e-3
    assert disparity(roll.X[:, [0, 2]], shown["PCA"]) < 1e-3
    app, height = next(steps), roll.X[:, 1]
    assert app.selectbox(key="color").value == "column2"
    nearest = KDTree(shown["PCA"]).query(shown["PCA"], 2)[1][:, 1]
    assert np.abs(height - height[nearest]).mean() > height.std()


@pytest.mark.slow
def test_short_circuits_hold_the_roll_shut_until_they_are_cut(walk):
    steps = walk("short-circuit")
    app = next(steps)
    assert final_disparity(app, "swiss_roll") < 1e-3 and not app.warning
    app = next(steps)
    assert final_disparity(app, "swiss_roll") > 0.2 and "Proven optimal" in words(app)
    assert film(app)["legend"][-1]["label"] == "Short circuits (2)"
    assert app.button(key="repair_button")
    app = next(steps)
    assert final_disparity(app, "swiss_roll") < 1e-3 and "cut 2 edges" in words(app)


@pytest.mark.slow
def test_rods_lock_where_springs_do_not(walk):
    steps = walk("lock")
    app = next(steps)
    assert disparity(load_dataset("s_curve", 150).X, film(app)["frames"][-1]) < 1e-3
    assert not film(app)["marked"] and "neighbours are rigid" in words(app)
    app = next(steps)
    assert final_disparity(app, "s_curve") < 1e-3 and film(app)["steps"][-1]["edge_error"] < 0.01
    shown = panels(next(steps))
    solved = np.isfinite(shown["As printed"]).all(axis=1)
    assert disparity(shown["PCA"][solved], shown["As printed"][solved]) < 1e-3


def test_the_trefoil_opens_through_a_fourth_dimension(walk):
    steps = walk("trefoil")
    app = next(steps)
    assert final_disparity(app, "trefoil") < 1e-3
    assert bars(next(steps))["MVU"][:2] == pytest.approx([0.5, 0.5], abs=0.01)
    played = film(next(steps))
    third, fourth = played["steps"][played["pause"]]["shares"][2:4]
    assert fourth > 0.06 and fourth == pytest.approx(third, rel=0.1)
    assert max(played["steps"][-1]["shares"][2:]) < 0.001


def test_bars_count_dimensions(walk):
    counts = [
        {method: int((shares > 0.005).sum()) for method, shares in bars(app).items()}
        for app in walk("scree")
    ]
    assert counts == [{"MVU": 1, "PCA": 3}, {"MVU": 2, "PCA": 3}, {"MVU": 2, "PCA": 10}]


@pytest.mark.slow
def test_structure_in_noise_melts_as_k_grows(walk):
    steps = walk("noise")
    elongation = {}
    for title, points in panels(next(steps)).items():
        patches = points[KDTree(points).query(points, 8)[1]]
        sides = np.linalg.svd(patches - patches.mean(axis=1, keepdims=True), compute_uv=False)
        elongation[title] = np.median(sides[:, 1] / sides[:, 0])
    assert elongation["MVU"] < 0.2 and elongation["PCA"] > 0.5
    shares = bars(next(steps))
    assert shares["MVU"][:2].sum() > 0.75 and shares["PCA"][:2].sum() < 0.3
    assert bars(next(steps))["MVU"][:2].sum() < 0.4


@pytest.mark.slow
def test_three_cuts_open_a_loop_and_one_tie_shuts_the_roll(walk):
    steps = walk("edit")
    assert final_disparity(next(steps), "duck") < 0.01
    shown = film(next(steps))
    assert shown["steps"][-1]["shares"][0] > 0.999
    assert shown["legend"][-1]["label"] == "Cut by hand (3)"
    assert final_disparity(next(steps), "swiss_roll") > 0.5


def test_the_last_step_leads_to_the_next_lesson(open_page, settle):
    names = list(LESSONS)
    app = open_page(lesson="trefoil", part=3)
    app.button(key="lesson_next").click()
    question = LESSONS[names[names.index("trefoil") + 1]].question
    assert question in card(settle(app))


def test_a_link_that_varies_a_lesson_keeps_the_variation(open_page, settle):
    app = open_page(lesson="lock", part=9, data="helix", n=25)
    assert app.button(key="lesson_back").disabled
    settle(app.button(key="lesson_choice_1").click())
    assert app.selectbox(key="data").value == "helix"


def test_a_question_holds_back_the_picture_and_the_reason(open_page, settle):
    app, step = open_page(lesson="scree"), LESSONS["scree"].steps[0]
    assert not figures(app) and "three bars" not in card(app)
    settle(app.button(key="lesson_choice_3").click())
    assert figures(app) and "three bars" in card(app)
    assert "You chose: Three. The answer: One." in card(app)
    table = answers.table(served(), app.session_state[ANSWERS])
    assert table.to_numpy().tolist() == [[LESSONS["scree"].title, 1, step.ask, "Three", "no"]]


def test_a_presenters_two_keys_skip_no_picture_and_lead_back(open_page, settle):
    app = open_page(lesson="scree", present=1)
    settle(app.button(key="lesson_next").click())
    assert figures(app) and "(1 of 3)" in card(app) and "The answer: One." in card(app)
    assert "You chose" not in card(app)
    assert "(3 of 3)" in card(settle(app.button(key="lesson_back").click()))


def test_a_slider_that_goes_further_than_the_page_says_what_is_shown(open_page):
    app = open_page(lesson="noise", part=3, data="noise", n=25, k=50, tab="spectrum")
    assert "from 1 to 24, so this shows 24" in words(app)


def test_a_misspelt_colour_is_named(open_page):
    app = open_page("compare", data="wine", n=30, methods="pca", color="col:Alcohl")
    assert 'no column "Alcohl" to colour by. Did you mean "alcohol"?' in words(app)


def test_an_upload_leaves_the_lesson_open_and_end_leaves_nothing_of_it(open_page, settle):
    app = open_page(lesson="scree", part=2)
    rows = "a,b\n" + "".join(f"{i * 0.7 % 3},{i * i % 7.5}\n" for i in range(12))
    settle(app.file_uploader[0].set_value(("mine.csv", rows.encode(), "text/csv")))
    assert address(app).items() >= {"lesson": "scree", "part": "2", "data": "upload"}.items()
    settle(app.button(key="lesson_return").click())
    assert address(app)["data"] == "s_curve"
    settle(app.button(key="lesson_end").click())
    assert set(address(app)) == {"study"}
