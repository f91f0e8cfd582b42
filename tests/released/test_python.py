"""Programs written against a release keep working. The record may grow, and never shrinks."""

import json
import subprocess
import sys
from importlib import import_module
from inspect import ismodule

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from mvu_engine.released import MOVED_MODULES
from tests.released import surface

RELEASED = json.loads(surface.RECORD.read_text("utf-8"))


def accepts_the_same_calls(old, new):
    """Old positions, names and defaults hold, and whatever is new has a default."""
    positional = [argument for argument in old if not argument.startswith("*")]
    now = dict(argument.lstrip("*").partition("=")[::2] for argument in new)
    then = dict(argument.lstrip("*").partition("=")[::2] for argument in old)
    return (
        [a.partition("=")[0] for a in new[: len(positional)]] == list(then)[: len(positional)]
        and all(name in now and default in ("", now[name]) for name, default in then.items())
        and all(default for name, default in now.items() if name not in then)
    )


@pytest.mark.parametrize(
    ("new", "accepted"),
    [
        (["X", "k=6", "*tol=1", "*more=2"], True),
        (["X=None", "k=6", "tol=1"], True),
        (["k=6", "X=None", "*tol=1"], False),
        (["X", "*k=6", "*tol=1"], False),
        (["X", "k=7", "*tol=1"], False),
        (["X", "k=6"], False),
        (["X", "k=6", "*tol=1", "*more"], False),
    ],
)
def test_a_break_is_told_from_an_addition(new, accepted):
    assert accepts_the_same_calls(["X", "k=6", "*tol=1"], new) == accepted


@pytest.mark.parametrize("path", RELEASED["names"])
def test_a_released_name_keeps_its_arguments_and_members(path):
    now = surface.describe(surface.resolve(path))
    for part, old in RELEASED["names"][path].items():
        if part == "arguments" or part.endswith("()"):
            assert accepts_the_same_calls(old, now[part]), (part, old, now[part])
        else:
            assert set(old) <= set(now[part]), part


def test_whatever_is_public_is_on_record():
    assert set(surface.public_paths()) <= set(RELEASED["names"]), "python -m tests.released.surface"


def test_released_names_are_still_exported():
    for module, name in (path.split(":") for path in RELEASED["names"]):
        exported = getattr(import_module(module), "__all__", None)
        assert (
            exported is None or name in exported or ismodule(surface.resolve(f"{module}:{name}"))
        ), (module, name)


@pytest.mark.parametrize(("old", "new"), MOVED_MODULES.items())
def test_a_moved_module_is_the_same_module_under_its_old_path(old, new):
    assert import_module(f"mvu_engine.{old}") is import_module(f"mvu_engine.{new}")


@pytest.mark.parametrize(
    "path",
    [
        "elastic.forces:THETA",
        "monitoring.base:control_limits",
        "out_of_sample.base:FAR",
        "sdp.low_rank.schedule:State",
        "tables.features:distances",
        "tables.features:from_similarities",
        "tsne:MAX_POINTS_EXACT",
        "tsne:TREE_DIMENSIONS",
    ],
)
def test_a_helper_is_found_at_its_old_path(path):
    assert surface.resolve(f"mvu_engine.{path}")


def test_retired_helpers_still_give_their_answers():
    from mvu_engine.elastic.forces import springs
    from mvu_engine.graph import distinct_points
    from mvu_engine.tsne import neighbor_table, standardized_coordinates

    Y, edges = np.array([[0.0, 0], [3, 4], [3, 5]]), np.array([[0, 1], [1, 2]])

    def total(flat):
        return springs(flat.reshape(3, 2), edges, np.array([0.4, 1.0]), 0.5)

    assert total(Y)[0] == pytest.approx(np.log(5))
    slopes = approx_fprime(Y.ravel(), lambda flat: total(flat)[0])
    np.testing.assert_allclose(total(Y)[1].ravel(), slopes, atol=1e-6)
    found, distances = neighbor_table(points := distinct_points(Y, "euclidean"), 1)
    assert found.tolist() == [[0, 1], [1, 2], [2, 1]]
    np.testing.assert_allclose(distances[:, 1], np.array([5, 1, 1]) * 6 / 7)
    assert standardized_coordinates(points).std() == pytest.approx(1)


def test_old_paths_work_in_every_form_of_import():
    program = """
import mvu_engine.optimization.barrier
from mvu_engine.tables import wording
from mvu_engine.transduction import Trial
from mvu_engine.optimization import LogBarrier
assert mvu_engine.optimization.barrier.LogBarrier is LogBarrier and wording.count(2, "row")
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize("method", RELEASED["fitted"])
def test_a_method_keeps_its_fitted_attributes(method):
    assert set(RELEASED["fitted"][method]) <= set(surface.fitted_attributes(method))


def test_the_classifier_keeps_its_fitted_attributes():
    assert set(RELEASED["transductive"]) <= set(surface.transductive_attributes())


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_command_keeps_its_flags(command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags(command))


def test_the_command_runs_as_a_module():
    command = [sys.executable, "-m", "mvu_app.command", "--version"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.startswith(b"mvu ")
