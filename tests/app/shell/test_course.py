"""The course covers every page, and what its lessons beyond the MVU page say is on the page."""

import re

import numpy as np
import pytest
from scipy.stats import spearmanr

from mvu_app.shell.lessons import LESSONS
from mvu_app.shell.menu import PAGES, ROOT
from mvu_engine import load_dataset
from mvu_engine.quality import disparity
from tests.app.conftest import figures
from tests.app.reading import numbers, panel, readings, titled_numbers, words

slow = pytest.mark.slow


def bold_numbers(text):
    return [float(number) for number in re.findall(r"\*\*([\d.]+)%?\*\*", text)]


def test_every_page_has_a_lesson_and_the_guide_lists_them_in_order():
    assert {step.page for lesson in LESSONS.values() for step in lesson.steps} == set(PAGES)
    guide = (ROOT / "docs" / "guide" / "lessons.md").read_text("utf-8")
    table = guide.split("\n## ")[0]
    assert re.findall(r"\(`([\w-]+)`\)", table) == list(LESSONS)


def test_every_lesson_asks_for_a_prediction():
    assert all(any(step.answer for step in lesson.steps) for lesson in LESSONS.values())


@slow
def test_only_the_kernel_differs(walk):
    steps, truth = walk("kernels"), load_dataset("swiss_roll").truth
    app = next(steps)
    assert bold_numbers(words(app))[0] < 0.3 and disparity(truth, panel(app, "x3")) > 0.5
    app = next(steps)
    lowest = [t for t in figures(app)[0]["data"] if t["type"] == "bar"][1::2]
    assert bold_numbers(words(app))[0] > 0.99
    assert numbers(lowest[0]["y"]).max() < 0 and not len(lowest[1]["y"])
    app = next(steps)
    corrected, printed = (spearmanr(truth[:, 0], panel(app, x))[0][0, 1:] for x in ("x3", "x6"))
    assert abs(corrected).max() > 0.99 and abs(printed).max() < 0.2


def test_newton_then_a_barrier_then_a_proof(walk):
    (slowly, quickly), (above, guarantee), early, last = (readings(app) for app in walk("solver"))
    assert slowly > 200 and quickly < 10
    assert 0 < above <= guarantee
    assert early[0] < early[1] < early[2]
    assert last == pytest.approx([early[1]] * 3, rel=1e-5)


@slow
def test_the_combination_ignores_the_bad_kernel(walk):
    steps = walk("transduction")
    app = next(steps)
    weights, accuracies = (trace["x"] for trace in figures(app)[1]["data"])
    assert len(weights) == 5 and min(accuracies) < 80 and weights[np.argmin(accuracies)] == 0
    assert accuracies[-1] > max(accuracies) - 1
    learnt, picked = readings(next(steps))
    assert learnt - 1 < picked <= learnt


@slow
def test_labels_help_on_one_split_and_not_on_another(walk):
    steps = walk("labels")
    gains = [np.diff(titled_numbers(next(steps), "accuracy")) for _ in range(3)]
    assert gains[0] > 0 > gains[1] and gains[2] < 0
    app = next(steps)
    paths, _, asked = (numbers(trace["x"]) for trace in figures(app)[0]["data"])
    assert (asked > paths).any() and "is the most that fits" in words(app)


@slow
def test_small_widths_place_rows_badly(walk):
    tuned, small = (titled_numbers(app, "error") for app in walk("placing"))
    assert max(tuned) < 1 and min(small[1::2]) > 10 * max(tuned)


@slow
def test_actions_recover_the_path_and_all_pairs_are_infeasible(walk):
    steps = walk("actions")
    are, mvu, pca = titled_numbers(next(steps), "disparity")
    assert are < mvu and 5 * are < pca
    title = figures(next(steps))[1]["layout"]["annotations"][0]["text"]
    assert title == "As printed: no solution"


@slow
def test_dividing_by_the_spacing_helps_and_multiplying_hurts(walk):
    first, (plain, divided, multiplied) = (
        titled_numbers(app, "disparity") for app in walk("conformal")
    )
    assert first == [plain, divided] and divided < 0.02 and 0.1 < plain < multiplied


@slow
def test_two_views_unfold_onto_each_other(walk):
    app = next(walk("views"))
    mcu, cca = titled_numbers(app, "disparity")
    assert mcu <= 0.001 and cca > 0.5
    assert any("first: 1 by MCU" in shown.value for shown in app.markdown)


@slow
def test_the_monitor_is_quiet_until_a_sensor_fails(walk):
    def alarms(app):
        return float(re.search(r"MVU ([\d.]+)%", " ".join(m.value for m in app.markdown))[1])

    steps = walk("monitor")
    assert alarms(next(steps)) < 3
    app = next(steps)
    names = [it for it in figures(app)[0]["layout"]["annotations"] if it["yref"] == "y6"]
    assert alarms(app) > 80 and min(names, key=lambda it: it["y"])["text"] == "pressure"


@slow
def test_a_kernel_returns_until_too_few_entries_are_known(walk):
    steps = walk("completion")
    app = next(steps)
    whole, zeros, completed = (panel(app, axis) for axis in ("x4", "x5", "x6"))
    assert readings(app)[0] == 0 and disparity(whole, completed) < 1e-6
    assert disparity(whole, zeros) > 0.1
    error, known, unknowns = readings(next(steps))
    assert error > 50 and known < unknowns


def test_thirty_pairs_find_the_classes_and_six_do_not(walk):
    few, enough = (readings(app) for app in walk("pairs"))
    assert max(*few, enough[0]) < 50 and enough[1] > 95


@slow
def test_the_slack_is_round_the_hole(walk):
    steps = walk("paths")
    app = next(steps)
    traces = figures(app)[0]["data"]
    dots = next(trace for trace in traces if trace.get("name") == "Pairs")
    assert (numbers(dots["y"]) <= numbers(dots["x"]) + 1e-4).all()
    across = [trace for trace in traces if trace.get("name") == "Straight"]
    isomap, _, mvu = (np.hypot(*(np.diff(numbers(line[axis])) for axis in "xy")) for line in across)
    assert isomap > 2 * mvu and titled_numbers(app, "disparity")[-1] == 0
    path, distance, _ = bold_numbers(words(next(steps)))
    assert 0.85 * path < distance <= path


@slow
def test_tsne_beats_mvu_on_digits_and_elastic_mvu_draws_level(walk):
    def scores(app):
        table = app.table[0].value.rename(index=lambda name: name.replace("\\", ""))
        return table.map(lambda cell: float(re.search(r"\d+\.\d+", cell)[0]))

    plain, elastic = (scores(app) for app in walk("loses") if app.table)
    for measure in ("Trustworthiness ↑", "Neighbour recall ↑", "Label accuracy ↑"):
        assert plain[measure]["t-SNE"] > plain[measure]["MVU"] + 0.1
        assert elastic[measure]["Elastic MVU"] == pytest.approx(plain[measure]["t-SNE"], abs=0.02)
    assert elastic["Local length error ↓"].idxmin() == "MVU"
