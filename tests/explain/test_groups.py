"""Groups are found where the data has gaps, and nowhere else."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score

from benchmarks.groups import ONE_PIECE, SEPARATE
from benchmarks.known_truth import blobs
from mvu_engine import InputError, Study, load_dataset
from mvu_engine.datasets import Dataset
from mvu_engine.explain import groups as g
from mvu_engine.study import groups


def birds(n=60):
    rng = np.random.default_rng(0)
    kind = np.arange(3 * n) % 3
    centers = np.array([[190, 18, 39], [190, 18, 52], [205, 8, 45]])
    columns = ["flipper_length_mm", "Bill Depth (mm)", "bill length"]
    frame = pd.DataFrame(centers[kind] + rng.normal(size=(3 * n, 3)), columns=columns)
    return frame.assign(species=np.array(["a", "c", "g"])[kind]), kind


@pytest.fixture(scope="module")
def found():
    study = Study(birds()[0], label="species")
    groups.find(study)
    return study


@pytest.mark.slow
@pytest.mark.parametrize("kind", ONE_PIECE)
def test_data_without_gaps_is_one_piece(kind):
    study = Study(ONE_PIECE[kind](np.random.default_rng(11)))
    assert not groups.find(study).any()
    assert "one piece" in groups.origin(study)


@pytest.mark.slow
@pytest.mark.parametrize("kind", SEPARATE)
def test_separate_groups_are_recovered(kind):
    data, y = SEPARATE[kind](np.random.default_rng(1))
    assert adjusted_rand_score(y, groups.find(Study(data))) >= 0.95


@pytest.mark.slow
def test_the_digits_are_recovered():
    digits = load_dataset("digits", 1797)
    assert adjusted_rand_score(digits.labels, groups.find(Study(digits))) >= 0.85


def test_islands_that_only_the_picture_has_are_merged():
    X = np.random.default_rng(0).normal(size=(400, 5))
    torn = X[:, :2] + 10 * np.sign(X[:, :2])
    result = g.find_groups(X, torn)
    assert result.n_proposed == 4 and not result.codes.any()
    said = g.compare_pictures(np.full(400, "all", dtype=object), {"torn": torn, "flat": X[:, :2]})
    assert said == ["torn draws it as 4 islands."]


@pytest.mark.parametrize("form", ["sparse", "precomputed", "cosine", "sampled", "repeated"])
def test_every_form_of_data_gives_the_same_groups(form):
    n = 4_000 if form == "sampled" else 150
    y = np.arange(n) % 3
    X = 12 * np.eye(3, 20)[y] + np.random.default_rng(0).normal(size=(n, 20))
    if form == "repeated":
        X, y = np.vstack([X, X[:50]]), np.r_[y, y[:50]]
    rows = sparse.csr_array(X * (abs(X) > 1.5)) if form == "sparse" else X
    rows = squareform(pdist(X)) if form == "precomputed" else rows
    data = Dataset("", "", rows, metric=form if form in ("precomputed", "cosine") else "euclidean")
    assert adjusted_rand_score(y, g.find_groups(data, X[:, :2]).codes) == 1


def test_a_far_row_is_in_no_group():
    X, y = blobs(np.random.default_rng(0), 200, 2, np.ones(2), 10)
    X[0] = 100
    codes = g.find_groups(X, X).codes
    assert codes[0] == -1 and adjusted_rand_score(y[1:], codes[1:]) == 1


def test_names_say_what_sets_each_group_apart(found):
    a, c, gentoo = (set(name.split(", ")) for name in groups.column_of(found)[:3])
    assert "short bill" in a and "long bill" in c and gentoo == {"long flipper", "shallow bill"}


def test_the_description_has_sizes_typical_rows_and_classes(found):
    sentences, table = groups.describe(found)
    assert "Found 3 groups" in sentences[0] and "index is 1.00" in sentences[1]
    assert table["Rows"].tolist() == [60] * 3
    assert set(table["Classes"]) == {"a (60)", "c (60)", "g (60)"}
    for group in g.summarize_groups(found.data, groups.column_of(found)).groups:
        totals = squareform(pdist(found.data.X[group.rows])).sum(axis=1)
        assert group.typical[0] == group.rows[totals.argmin()]


def test_a_picture_that_overlaps_or_splits_groups_is_named():
    frame, kind = birds()
    X, column = frame.iloc[:, :3].to_numpy(), frame["species"].to_numpy(object)
    halves = 40 * (kind == 2) * (np.arange(len(X)) % 2)
    pictures = {"good": X[:, 1:], "flat": X[:, :2], "torn": X[:, 1:] - halves[:, None]}
    assert g.compare_pictures(column, pictures) == [
        "No group is split or much overlapped in: good.",
        'flat overlaps "a" with "c".',
        'torn splits "g".',
    ]


def test_only_unchanged_groups_are_said_to_have_gaps_also_after_undo_and_saving(found):
    study = found.copy()
    first, second, _ = g.group_names(groups.column_of(study))
    groups.rename(study, first, "Mine")
    assert "Found 3" in groups.origin(study)
    groups.merge(study, ["Mine", second])
    assert "not checked" in groups.describe(study)[0][0]
    study.undo()
    study.save(file := io.BytesIO())
    reopened = Study.open(file.getvalue())
    assert (
        "Found 3" in groups.origin(reopened) and (groups.column_of(reopened) == "Mine").sum() == 60
    )
    assert groups.origin(study.subset(np.arange(90))) is None


def test_groups_changed_in_a_subset_go_back_with_it_but_one_piece_does_not(found):
    whole = found.copy()
    before = groups.column_of(whole)
    part = whole.subset(before == before[0])
    assert not groups.find(part).any()
    assert (groups.column_of(groups.back_to_whole(part)) == before).all()
    part.undo()
    groups.name(part, [0, 1], "odd")
    assert np.flatnonzero(groups.column_of(groups.back_to_whole(part)) != before).tolist() == [0, 3]


def test_a_continuum_is_cut_into_parts_that_are_called_so():
    t = np.random.default_rng(0).random(150)
    study = Study(pd.DataFrame({"age": 80 * t, "height": 90 * t + np.sin(40 * t)}))
    codes = groups.find(study, parts=3)
    assert abs(np.corrcoef(codes, t)[0, 1]) > 0.9 and "arbitrary" in groups.origin(study)
    assert sorted(name[:6] for name in set(groups.column_of(study))) == [
        "part 1",
        "part 2",
        "part 3",
    ]
    with pytest.raises(InputError, match="at most 50 parts"):
        groups.find(study, parts=51)


def test_vectors_are_named_by_their_other_columns_and_never_by_an_entry():
    X, y = blobs(np.random.default_rng(0), 120, 8, np.ones(2), 12)
    rows = pd.DataFrame({"embedding": [*map(str, X.tolist())], "shop": np.array(["x", "y"])[y]})
    study = Study(rows.to_csv(index=False).encode())
    groups.find(study)
    assert set(groups.column_of(study)) == {"shop x", "shop y"}
    assert "embedding" not in groups.describe(study)[1].to_csv()


@pytest.mark.parametrize("d", [2, 10, 200])
def test_two_ends_of_one_cloud_have_no_gap_and_two_clouds_have_one(d):
    X = np.random.default_rng(0).normal(size=(400, d))
    first, second = X[:, 0] < -1, X[:, 0] > 1
    ends = g.check_gap(X, first, second)
    assert not ends.found and ends.counts[2].sum() > 100
    assert ends.counts[:2].sum(axis=1).tolist() == [first.sum(), second.sum()]
    X[:200] += 9 / np.sqrt(d)
    assert g.check_gap(X, np.arange(50), np.arange(300, 350)).found


def test_two_turns_of_a_roll_have_no_gap():
    roll = load_dataset("swiss_roll", 1_500, sampling="random")
    order = np.argsort(roll.truth[:, 0])
    assert not g.check_gap(roll, order[:200], order[-400:]).found
    with pytest.raises(InputError, match="at least 8 rows"):
        g.check_gap(roll, order[:3], order[-400:])


@given(st.lists(st.sampled_from(["a", "b", "c", None]), max_size=12))
def test_edits_change_only_their_rows_and_never_their_input(rest):
    column = np.array(["a", "b", *rest], dtype=object)
    before = column.tolist()
    for edited, changes in (
        (g.rename_group(column, "a", " new\n name "), {"a": "new name"}),
        (g.merge_groups(column, ["a", "b"], "both"), {"a": "both", "b": "both"}),
        (g.remove_groups(column, ["b"]), {"b": None}),
    ):
        assert edited.tolist() == [changes.get(name, name) for name in before]
    assert g.name_rows(column, [1], "a").tolist() == ["a", "a", *rest]
    assert column.tolist() == before


@pytest.mark.parametrize(
    ("edit", "arguments", "cause"),
    [
        (g.rename_group, ("a", "b"), "merge the two"),
        (g.rename_group, ("z", "y"), 'no group "z"'),
        (g.merge_groups, (["a", "a"],), "two or more"),
        (g.name_rows, ([0], "  "), "not blank"),
        (g.name_rows, ([], "x"), "No row"),
        (g.name_rows, ([-1], "x"), "from 0 to 1"),
        (g.name_rows, ([0], "x" * 81), "up to 80"),
    ],
)
def test_a_bad_edit_is_refused(edit, arguments, cause):
    with pytest.raises(InputError, match=cause):
        edit(np.array(["a", "b"], dtype=object), *arguments)
