"""A table and its preparation through the parts of a study's file."""

import copy
import io
import json
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from mvu_engine import InputError, read_table
from mvu_engine.tables import prepare, stored, write_table
from mvu_engine.tables.source import Dialect, Source
from mvu_engine.validation import dense

CASES = Path(__file__).parent / "cases"
REFUSALS = (ValueError, KeyError, TypeError, InputError)
UNTIDY = (
    "id;kind;price;code;ok;x;when\n"
    + "".join(
        f"r{i};{'ab'[i % 2]};{i},50 €;0{i};True;{i * i % 7},10;2024-01-1{i}\n" for i in range(9)
    )
    + "last;NA;1.234,5 €;;False;?;\n"
).encode()


def sparse_file():
    file = io.BytesIO()
    sparse.save_npz(file, sparse.random_array((12, 200_000), density=1e-4, rng=0).tocsr())
    return file.getvalue()


def reopened(table):
    manifest, rows, arrays = stored.table_parts(table)
    pq.write_table(rows, file := io.BytesIO())
    manifest = json.loads(json.dumps(manifest, allow_nan=False))
    return stored.table_from_parts(manifest, pq.ParquetFile(file).read(), arrays)


def described(notes):
    return [(type(note), note, getattr(note, "switches", None)) for note in notes]


def written(table):
    write_table(file := io.BytesIO(), table, np.arange(1), {"dim1": np.ones(1)})
    return file.getvalue()


def assert_same(table, twin):
    for name in [
        "name",
        "dialect",
        "columns",
        "features",
        "label",
        "names",
        "actions",
        "left_out",
        "categories",
    ]:
        assert getattr(table, name) == getattr(twin, name)
    assert described(table.notes) == described(twin.notes)
    for name, array in vars(table.cells).items():
        np.testing.assert_array_equal(array, getattr(twin.cells, name))
    pd.testing.assert_frame_equal(table.frame, twin.frame, check_exact=True)
    assert table.locate(len(table) - 1, 0) == twin.locate(len(table) - 1, 0)
    assert written(table) == written(twin)
    try:
        first = prepare(table, label=table.label, names=table.names)
    except InputError:
        return
    manifest, arrays = stored.preparation_parts(first.preparation)
    kept = stored.preparation_from_parts(json.loads(json.dumps(manifest)), arrays)
    again = prepare(twin, **kept.arguments).dataset
    assert described(again.notes) == described(first.dataset.notes)
    assert again.image_shape == first.dataset.image_shape
    np.testing.assert_array_equal(again.names, first.dataset.names)
    np.testing.assert_array_equal(dense(again.X), dense(first.dataset.X))
    placed = (it.apply(twin).dataset.X for it in (kept, first.preparation))
    np.testing.assert_array_equal(*map(dense, placed))


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_each_kind_of_file_comes_back_the_same(path):
    assert_same(table := read_table(path), reopened(table))


def test_sparse_rows_images_and_declared_gaps_come_back_the_same():
    np.save(images := io.BytesIO(), np.random.default_rng(0).integers(0, 9, (9, 8, 8)))
    for table in (
        read_table(sparse_file()),
        read_table(images.getvalue()),
        read_table(images.getvalue(), missing_values=["3"]),
        read_table(UNTIDY).subset(np.array([7, 2, 9])),
    ):
        assert_same(table, reopened(table))


CELLS = ["1", "-0", "007", "1.50", "1,5", "NA", "", "é", "=1", "$4", "True", "1e400", "2024-01-02"]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=3), min_size=4, max_size=8))
def test_any_cells_come_back_the_same(rows):
    lines = ("\t".join([f"{at * at}.5", *row]) for at, row in enumerate(rows))
    text = "\n".join(["x\tnumbers as typed\t\tx", *lines])
    table = read_table(text.encode(), separator="tab", header_line=1, layout="rows")
    assert_same(table, reopened(table))


def test_the_rows_make_sense_in_pandas():
    frame = stored.table_parts(read_table(UNTIDY))[1].to_pandas()
    assert frame.loc[9, ["id", "price"]].tolist() == ["last", 1234.5]
    assert frame.loc[1, "code"] == "01"
    assert list(frame.loc[1, "numbers as typed"]) == ["1,50 €", "True", "1,10"]


def test_a_new_field_is_not_forgotten():
    """Store it in `tables.stored`, with a default for older files, and then list it here."""
    assert {field.name for field in fields(Dialect)} == set(
        stored.table_parts(read_table(UNTIDY))[0]["dialect"]
    )
    kept = {"uses", "features", "one_unit", "unwritten", "image_shape", "sparse", "first_index"}
    kept |= {"sparse_names"}
    spent = {"grid", "dialect", "titles", "notes", "labels_file"}
    assert {field.name for field in fields(Source)} == kept | spent


def edits(value):
    """`value` with one entry, at any depth, taken out or replaced."""
    keys = [*value] if isinstance(value, dict) else [0] if isinstance(value, list) and value else []
    for key in keys:
        del (shorter := copy.copy(value))[key]
        yield shorter
        for other in (None, -1, 10**15, "?", [], {}, *edits(value[key])):
            (edited := copy.copy(value))[key] = other
            yield edited


def array_edits(arrays):
    for name, array in arrays.items():
        for other in (array[1:], array.astype(str), array[..., None], ~np.isnan(array) * 250):
            yield arrays | {name: other}
        yield arrays | {name: np.full_like(array, 100)}


@pytest.mark.slow
@pytest.mark.parametrize("file", [UNTIDY, sparse_file()], ids=["text", "sparse"])
def test_edited_parts_are_refused_or_usable(file):
    table = read_table(file)
    manifest, rows, arrays = stored.table_parts(table)
    features = None if file is not UNTIDY else ["kind", "price", "x"]
    fitted = stored.preparation_parts(prepare(table, features, scaling="range").preparation)
    trials = [(stored.table_from_parts, it, rows, arrays) for it in edits(manifest)]
    trials += [(stored.table_from_parts, manifest, rows, it) for it in array_edits(arrays)]
    trials += [(stored.preparation_from_parts, it, fitted[1]) for it in edits(fitted[0])]
    trials += [(stored.preparation_from_parts, fitted[0], it) for it in array_edits(fitted[1])]
    refused = 0
    for load, *parts in trials:
        try:
            loaded = load(*parts)
        except REFUSALS:
            refused += 1
            continue
        try:
            written(loaded) if load is stored.table_from_parts else loaded.apply(table)
        except InputError:
            continue
    assert refused > 0.7 * len(trials)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("likert.csv", {"features": ["Q1", "Q2", "Q3"], "transform": "rank", "pca": 2}),
        ("counts_depth.csv", {"most_variable": 5, "scaling": "range", "transform": "counts"}),
        ("free_text.csv", {}),
    ],
)
def test_edited_steps_are_refused_or_usable(name, steps):
    table = read_table(CASES.parent / "fields" / name).subset(np.arange(20))
    manifest, arrays = stored.preparation_parts(prepare(table, **steps).preparation)
    trials = [(it, arrays) for it in edits(manifest)]
    trials += [(manifest, it) for it in array_edits(arrays)]
    for parts in trials:
        try:
            loaded = stored.preparation_from_parts(*parts)
        except REFUSALS:
            continue
        with suppress(InputError):
            assert np.isfinite(loaded.apply(table).dataset.X).all()
            assert isinstance(loaded.describe(), str)
    with pytest.raises(ValueError, match="arguments"):
        stored.preparation_from_parts(manifest | {"arguments": {"download": True}}, arrays)


def test_edited_rows_are_refused():
    manifest, rows, arrays = stored.table_parts(read_table(UNTIDY))
    for edited in (
        rows.slice(1),
        rows.drop_columns("numbers as typed"),
        rows.set_column(2, "price", rows["id"]),
        rows.set_column(0, "id", rows["price"]),
        rows.set_column(2, "price", pa.array([np.inf] * 10)),
        rows.set_column(7, "numbers as typed", pa.array([["1"]] * 10)),
    ):
        with pytest.raises(REFUSALS):
            stored.table_from_parts(manifest, edited, arrays)
