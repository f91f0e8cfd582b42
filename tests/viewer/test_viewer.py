"""What Python packs for the viewer."""

import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from mvu_engine import MVU, Study, load_dataset
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.trajectory import Filming
from mvu_engine.viewer import Columns, NewRows, View, colors, panels_of
from mvu_engine.viewer.faults import find_faults
from mvu_engine.viewer.packing import pack, script, unpack

NOISE = np.random.default_rng(0).normal(size=(120, 3))
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 200) | st.floats() | st.text(max_size=3),
    lambda parts: st.lists(parts, max_size=4),
)


@given(st.lists(st.floats(allow_infinity=False) | st.integers(-300, 300).map(float), max_size=5))
def test_packing_in_the_smallest_type_changes_no_value(values):
    np.testing.assert_array_equal(unpack(pack(values, "u1", "i2", "f4", "f8")), values)


@given(st.dictionaries(st.sampled_from([*vars(View()), "other"]), JSON))
def test_any_saved_view_opens_and_survives_the_browser(saved):
    view = View.of(saved, 120)
    assert set(Columns(Dataset("", "", NOISE)).lit(view)) <= set(range(120))
    back = View.unpacked(json.loads(json.dumps(view.pack(120), allow_nan=False)), 120)
    assert vars(back) == vars(view) | {n: sorted({*vars(view)[n]}) for n in ("selection", "first")}


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
@pytest.mark.parametrize("entry", ["panels/mount.js", "panels/feed.js", "scene/mount.js"])
def test_the_modules_join_into_one_that_can_stand_in_a_page(entry):
    joined = script(entry)
    assert not re.search(r"^import |</script|<!--|setInterval", joined, re.M | re.I)
    subprocess.run(["node", "--check", "--input-type=module"], input=joined.encode(), check=True)


def test_a_wild_value_does_not_use_up_the_scale():
    shading = colors.by_value([*range(1_648_000, 1_648_500), 1e12, np.nan])
    assert shading.ends == ("1648000", "≥ 1648495") and shading.shades[-1] == colors.MISSING
    assert set(shading.shades[:-1]) == set(range(colors.LEVELS))
    assert colors.by_value([0.0001234, 0.0009]).ends == ("0.000123", "0.0009")
    assert colors.by_value([np.nan]).legend == {colors.MISSING: "(missing)"}


def test_every_palette_has_thirty_colours():
    assert {len(set(palette)) for palette in colors.PALETTES.values()} == {colors.MAX_CLASSES}


def test_an_unlabelled_table_opens_in_a_useful_colour():
    frame = pd.DataFrame(NOISE, columns=[*"abc"]).assign(id=[f"s{row}" for row in range(120)])
    frame["d"] = frame["b"] + frame["c"]
    assert Columns(Study(frame, label="id", names=None).data).usual == "col:d"
    frame["site"] = ["north", "south"] * 60
    assert Columns(Study(frame, label="id", names=None).data).usual == "col:site"
    assert Columns(load_dataset("iris")).usual == "col:label"


def test_a_selection_leaves_out_hidden_classes():
    columns = Columns(load_dataset("iris"))
    view = View(search="not setosa", hidden=["virginica"])
    assert set(columns.frame["label"][columns.selected(view)]) == {"versicolor"}


def test_panels_are_turned_alike_and_new_rows_turn_with_them():
    Y, turn = NOISE[:, :2], np.array([[0.6, 0.8], [0.8, -0.6]])
    results = {"a": Result("pca", None, Y @ turn + 5), "b": Result("mvu", 6, Y)}
    new = NewRows(pd.DataFrame(), None, np.zeros(3, bool), [Y[:3] @ turn + 5, None])
    first, second = panels_of(Dataset("", "", NOISE), results, new_rows=new)
    np.testing.assert_allclose(first.Y, second.Y, atol=1e-12)
    np.testing.assert_allclose(second.Y, Y - Y.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(first.placed, first.Y[:3], atol=1e-12)


def test_torn_and_false_neighbours_agree_with_ranks_of_all_distances():
    def ranks(points):
        return cdist(points, points).argsort(axis=1).argsort(axis=1)

    faults, none = find_faults(Dataset("", "", NOISE), [NOISE[:, :2], -2 * NOISE])
    before, after = ranks(NOISE), ranks(NOISE[:, :2])
    for pairs, near, far in ((faults.torn, before, after), (faults.false, after, before)):
        expected = np.argwhere((near <= faults.k) & (far > faults.far)).tolist()
        assert expected and sorted(pairs.tolist()) == expected
    assert not len(none.torn) and not len(none.false)


def test_a_film_holds_true_iterates():

    shown, true = [], {}
    filming = Filming(lambda iteration, points: shown.append(iteration))

    def watch(iterate):
        true[iterate.step.iteration] = iterate.spectrum(2).embedding
        filming(iterate)

    model = MVU().fit(load_dataset("s_curve", 50).X, callback=watch)
    film = filming.film()
    assert shown[0] == film.iterations[0] == 0 and film.iterations[-1] == max(true)
    for number, frame in zip(film.iterations, film.leading_to(model.embedding_), strict=False):
        drawn, real = pdist(frame), pdist(true[number])
        np.testing.assert_allclose(drawn / drawn.max(), real / real.max(), atol=2e-3)


def test_long_texts_are_sent_whole_or_marked_as_cut(monkeypatch):
    notes = np.array([f"{'word ' * 90}{row}" for row in range(120)], dtype=object)
    columns = Columns(Dataset("", "", NOISE, added={"note": notes}))
    for letters, is_cut in ((10**6, False), (10**4, True)):
        monkeypatch.setattr("mvu_engine.viewer.columns.MAX_LETTERS", letters)
        (sent,) = (it for it in columns.pack(["col:note"])["columns"] if "texts" in it)
        assert sent["isCut"] == is_cut == (set(sent["texts"]) != set(notes))


def test_texts_are_found_by_meaning_when_no_row_matches():
    topics = "the bank raised the rate of the loan", "a penguin dives for krill under the ice"
    frame = pd.DataFrame(
        {"text": [f"{topics[row % 2]} on day {row % 7}" for row in range(60)], "x": NOISE[:60, 0]}
    )
    answer = Columns(Study(frame, text="text").data).find("krill penguin")
    assert len(answer.rows) == 6 and (answer.rows % 2).all() and "most like" in answer.note


def test_renaming_a_group_changes_no_colour():
    def shades(*names):
        groups = np.repeat(np.array(names, dtype=object), [30, 60, 30])
        return Columns(Dataset("", "", NOISE, added={"group": groups})).shading("col:group").shades

    assert shades("a", "b", "c").tolist() == shades("z", "y", "c").tolist()
