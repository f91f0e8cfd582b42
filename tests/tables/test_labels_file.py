"""Labels in a second file, matched by name or in order."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine import InputError, read_table
from tests.tables.helpers import csv, data_of, refusal, saved, zipped
from tests.tables.test_layouts import KINDS, LEAVES, SAMPLES, X

VECTORS = csv(X, header=False, sep="\t")
ABOUT = pd.DataFrame({"name": SAMPLES, "tree": KINDS, "age": np.arange(12) ** 1.5})


@pytest.mark.parametrize(
    "labels",
    [
        csv(KINDS, header=False),
        csv({"tree": KINDS}),
        csv(ABOUT, sep="\t"),
        csv(ABOUT, header=False),
        csv({"tree": KINDS}, index=True),
        saved(np.save, KINDS),
        json.dumps(KINDS).encode(),
        ",".join(KINDS).encode(),
    ],
    ids=["bare", "titled", "metadata", "no header", "index", "npy", "JSON", "one line"],
)
def test_labels_in_a_second_file(labels):
    for data in (
        data_of(VECTORS, labels=labels),
        data_of(zipped({"vectors.tsv": VECTORS, "metadata.tsv": labels})),
    ):
        assert data.labels.tolist() == KINDS
        np.testing.assert_allclose(data.X, X)


@pytest.mark.parametrize(
    "labels",
    [
        ["red oak", "elm", "ash, young"] * 4,
        ["red oak", "old elm"] * 6,
        [0, 1, 2] * 4,
        ["type 1", "type 2"] * 6,
    ],
)
def test_a_label_on_each_line_stays_whole(labels):
    assert data_of(VECTORS, labels="\n".join(map(str, labels)).encode()).labels.tolist() == labels


def test_labels_are_matched_by_name_where_both_files_have_names():
    raw = csv(LEAVES, index=True)
    assert data_of(raw, labels=csv(ABOUT[::-1])).labels.tolist() == KINDS
    with pytest.raises(InputError, match="10 rows, but the table has 12"):
        read_table(VECTORS, labels=csv(KINDS[:10], header=False))


ORDER = np.random.default_rng(0).permutation(12)


def pair(ours, theirs, title="name"):
    table = csv(LEAVES.set_axis(pd.Index(ours, name=title)), index=True)
    return table, pd.DataFrame({title: theirs, "tree": KINDS}).iloc[ORDER]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("AAC{}.1", "AAC{}-1"),
        ("X{}a.b", "{}a b"),
        ("Leaf_{}", "leaf {}"),
        ("run/s{}.bam", "s{}"),
        ("{}", "00{}"),
    ],
)
def test_names_that_a_program_rewrote_still_match(ours, theirs):
    table, about = pair(*([it.format(3 * at + 10) for at in range(12)] for it in (ours, theirs)))
    assert data_of(table, labels=csv(about)).labels.tolist() == KINDS
    assert "spell the names differently" in " ".join(read_table(table, labels=csv(about)).notes)


@pytest.mark.parametrize(
    "theirs", [[f"tree{at}" for at in range(12)], [*SAMPLES[:3], *"abcdefghi"], range(500, 512)]
)
def test_names_that_differ_are_never_matched_in_order_unasked(theirs):
    ours = range(100, 112) if isinstance(theirs, range) else SAMPLES
    table, about = pair(ours, theirs)
    said, (switch,) = refusal(table, labels=csv(about))
    assert sum(f'"{name}"' in said for name in (*ours, *theirs)) == 2
    assert data_of(table, labels=csv(about), **switch).labels.tolist() == about["tree"].tolist()


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("quoting", [0, 2])
def test_a_header_without_a_corner(separator, quoting):
    table, about = pair(SAMPLES, SAMPLES)
    about = about.set_index("name").assign(age=ORDER**1.5)
    raw = csv(about, index=True, index_label=False, sep=separator, quoting=quoting)
    frame = read_table(table, labels=raw).frame
    assert (frame["tree"].tolist(), frame["age"].tolist()) == (KINDS, list(np.arange(12) ** 1.5))


@given(st.lists(st.integers(0, 15), min_size=3, unique=True).filter(lambda it: max(it[:3]) < 12))
def test_any_part_of_the_labels_lands_on_its_rows(rows):
    about = pd.DataFrame({"tree": [f"t{at}" for at in rows], "n": rows, "name": rows})
    about["name"] = "leaf" + about["name"].astype(str)
    try:
        table = read_table(pair(SAMPLES, SAMPLES)[0], labels=csv(about))
    except InputError:
        assert sum(at >= 12 for at in rows) >= len(rows) / 2
        return
    assert table.frame["n"].fillna(-1).tolist() == [at if at in rows else -1 for at in range(12)]
    assert bool(table.doubts) == (not set(range(12)) <= set(rows))


def test_row_numbers_from_0_and_from_1_do_not_shift_the_labels():
    table = csv(LEAVES.set_axis(range(1, 13)), index=True)
    assert data_of(table, labels=csv({"tree": KINDS}, index=True)).labels.tolist() == KINDS


def test_a_subject_s_label_goes_to_each_of_its_rows():
    table = csv(LEAVES.assign(plant=["p1", "p2", "p3"] * 4))
    about = b"plant,tree\np3,oak\np1,ash\np2,elm\n"
    assert read_table(table, labels=about).frame["tree"].tolist() == KINDS


def test_a_name_with_two_labels_is_refused():
    table, about = pair(SAMPLES, SAMPLES)
    with pytest.raises(InputError, match='"leaf3" twice'):
        read_table(table, labels=csv(about) + b"leaf3,fir\n")


def test_labels_that_a_program_holds():
    assert data_of(X, labels=KINDS).labels.tolist() == KINDS
    assert data_of(LEAVES, labels=pd.Series(KINDS, SAMPLES)[::-1]).labels.tolist() == KINDS
