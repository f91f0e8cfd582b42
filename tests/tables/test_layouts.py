"""Samples in columns, vectors in cells, and totals."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from mvu_engine import read_table
from mvu_engine.tables import prepare, select_columns, write_table
from tests.tables.helpers import csv, data_of, random, saved, switches

X = random(12, 4) + 5
SAMPLES, KINDS = [f"leaf{at}" for at in range(12)], ["ash", "elm", "oak"] * 4
LEAVES = pd.DataFrame(X, SAMPLES, ["length", "width", "mass", "depth"])

IN_COLUMNS = {
    "classes first": csv(LEAVES.assign(tree=KINDS).iloc[:, [4, 0, 1, 2, 3]].T, index=True),
    "classes last": csv(LEAVES.assign(tree=KINDS).T, index=True, sep="\t"),
    "classes on top": csv(
        LEAVES.assign(Group=KINDS).reset_index().iloc[:, [5, 0, 1, 2, 3, 4]].T,
        index=True,
        header=False,
    ),
    "no names": csv(LEAVES.set_axis(KINDS).T, index=True, index_label="tree"),
    "no corner": csv(LEAVES.assign(tree=KINDS).T, index=True, index_label=False, sep=" "),
    "under a title": b"Leaves\n\n" + csv(LEAVES.assign(tree=KINDS).T, index=True) + b"\nBy me\n",
    "workbook": saved(LEAVES.assign(tree=KINDS).T.to_excel, startrow=1, startcol=2),
    "with a column of units": csv(
        pd.concat(
            [
                pd.Series(["cm", "cm", "g", "mm"], LEAVES.columns, name="unit"),
                LEAVES.assign(tree=KINDS).T,
            ],
            axis=1,
        ),
        index=True,
    ),
}


@pytest.mark.parametrize("raw", IN_COLUMNS.values(), ids=IN_COLUMNS)
def test_a_row_of_classes_shows_samples_in_columns(raw):
    data = data_of(raw)
    assert (data.labels.tolist(), data.feature_names) == (KINDS, tuple(LEAVES))
    np.testing.assert_allclose(data.X, X)
    assert {"layout": "rows"} in switches(read_table(raw).notes)


def test_variables_named_in_the_first_column_show_it_too():
    with_units = LEAVES.add_suffix(" (cm)").T
    for raw in (csv(with_units, index=True), csv(LEAVES.T, index=True, index_label="Parameter")):
        np.testing.assert_allclose(data_of(raw).X, X)


@pytest.mark.parametrize(
    "save",
    [
        lambda f: csv(f, index=True),
        pd.DataFrame.to_parquet,
        lambda f: saved(np.save, f.to_numpy()),
        lambda f: saved(np.savetxt, f.to_numpy()),
    ],
)
def test_genes_by_samples_stay_rows_until_the_switch_is_used(save):
    raw = save(LEAVES.T.rename_axis("gene"))
    table = read_table(raw)
    assert len(table) == 4 and {"layout": "columns"} in switches(table.notes)
    np.testing.assert_allclose(data_of(raw, layout="columns").X, X)


WIDE = pd.DataFrame(random(5, 8), list("pqrst"), list("abcdefgh")).rename_axis("name")
HEADER, *BODY = csv(WIDE, index=True).decode().splitlines()


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, "unit,cm,cm,cm,cm,g,g,g,g", *BODY],
        [HEADER, "text,float,float,float,float,int,int,int,int", *BODY],
        [",left,left,left,left,right,right,right,right", HEADER, *BODY],
        ["side,left,left,left,left,right,right,right,right", HEADER, *BODY],
        [HEADER, *BODY[:2], HEADER, *BODY[2:]],
    ],
    ids=["units", "types", "tiers", "named tiers", "joined"],
)
def test_further_header_rows_do_not_turn_the_table(lines):
    np.testing.assert_allclose(data_of("\n".join(lines).encode()).X, WIDE)


V = random(9, 24)
SPELLINGS = {
    "JSON": lambda v: json.dumps(v.tolist()),
    "compact": lambda v: json.dumps(v.tolist(), separators=(",", ":")),
    "NumPy": str,
    "scientific": lambda v: np.array2string(v, formatter={"float": "{: .4e}".format}),
    "repr": lambda v: repr(v.astype(np.float32)),
    "list of scalars": lambda v: str(list(v)),
    "nested": lambda v: str(v[None]),
    "image": lambda v: str(v.reshape(4, 6)),
    "tensor": lambda v: f"tensor({v.tolist()}, device='cuda:0')",
    "tuple": lambda v: str(tuple(v.tolist())),
    "PostgreSQL": lambda v: "{" + ",".join(map(str, v)) + "}",
    "bare": lambda v: " ".join(map(str, v)),
}


def documents(spell):
    about = {"text": [f"A text, no. {at}" for at in range(9)], "words": random(9) * 99}
    return pd.DataFrame(about | {"embedding": list(map(spell, V)), "score": random(9, seed=1)})


@pytest.mark.slow
@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_a_column_of_vectors_is_the_features(spell):
    frame = documents(spell)
    for raw in (
        csv(frame),
        frame.to_parquet(),
        csv(frame[["text", "embedding"]], sep="\t"),
        csv(frame[["embedding"]]),
        csv(frame[["text", "embedding"]], header=False),
    ):
        np.testing.assert_allclose(data_of(raw).X, V, atol=1e-6)


def test_vectors_are_chosen_by_name_and_written_as_they_came():
    frame = documents(str)
    table = read_table(csv(frame))
    assert len(select_columns(table, "embedding,score")) == 25
    written = saved(write_table, table, np.arange(9), {"dim1": V[:, 0]})
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(written)), frame.assign(dim1=V[:, 0]))


def test_a_row_without_a_whole_vector_is_named():
    frame = documents(SPELLINGS["JSON"])
    frame.loc[2, "embedding"], frame.loc[5, "embedding"] = None, "[1, 2, 3]"
    table = read_table(csv(frame))
    assert "lines 4, 7" in " ".join(table.doubts) and len(prepare(table).rows) == 7


def test_shortened_vectors_are_not_replaced_by_the_metadata():
    table = read_table(csv(documents(lambda v: np.array2string(v, threshold=5))))
    assert table.features == [] and "shortened" in table.doubts[0]


@pytest.mark.parametrize(
    "cell", ["(1, {}]", "[{}]", "1 {} 2024", "10.0.0.{}", "[1, {}]", "06 12 34 5{}"]
)
def test_other_lists_of_numbers_do_not_displace_the_features(cell):
    table = read_table(csv(LEAVES.assign(other=[cell.format(at) for at in range(12)])))
    assert table.features[:4] == list(LEAVES)


@pytest.mark.parametrize(
    ("row", "is_total"),
    [
        ("Total,20,100.5,4", True),
        ("Total,20,100.5,57", True),
        ("Total,20,,", True),
        ("Mean,5,25.1,1", True),
        ("Total,5,25.1,1", False),
        ("Total Energies,20,31,2", False),
        ("Mean Girls,5,29,1", False),
        ("Average,5,,", False),
    ],
)
def test_a_total_is_dropped_only_if_the_arithmetic_says_so(row, is_total):
    raw = f"n,x,y,z\na,2,10,1\nb,8,40.5,0\nc,4,20,2\nd,6,30,1\n{row}".encode()
    table = read_table(raw)
    assert len(table) == 5 - is_total
    assert {"totals": "keep" if is_total else "drop"} in switches(table.notes)
    assert [len(read_table(raw, totals=how)) for how in ("keep", "drop")] == [5, 4]
