"""Data frames, arrays and tables are read like the files that they would be saved as."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from mvu_engine import InputError, load_dataset, read_table
from mvu_engine.tables import prepare
from tests.tables.helpers import csv, data_of, random

X = random(12, 3)
NAMES, KINDS = [f"leaf{at}" for at in range(12)], ["ash", "elm", "oak"] * 4
FRAME = pd.DataFrame(X, columns=list("abc")).assign(id=range(100, 112), kind=KINDS)


@pytest.mark.parametrize(
    "data",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.astype({"kind": "category", "a": "Sparse[float]", "b": object}),
        FRAME.set_index("id"),
        FRAME.set_index(["kind", "id"]),
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        FRAME.to_records(index=False),
        pa.Table.from_pandas(FRAME),
    ],
    ids=range(10),
)
def test_a_frame_gets_the_roles_of_its_file(data):
    table, file = read_table(data), read_table(csv(FRAME))
    assert (table.features, table.label) == (file.features, file.label) == (list("abc"), "kind")
    np.testing.assert_array_equal(prepare(table).dataset.X, X)


@pytest.mark.parametrize("index", [NAMES, np.arange(12)[::-1] ** 2, np.arange(12) / 4 + 0.1])
def test_an_index_names_the_rows_and_is_no_feature(index):
    data = data_of(pd.DataFrame(X, index))
    assert data.names.tolist() == list(map(str, index)) and np.array_equal(data.X, X)
    assert read_table(pd.DataFrame(X)).columns == ["0", "1", "2"]


@pytest.mark.parametrize("wrap", [np.array, np.ndarray.tolist, sparse.csr_matrix, sparse.lil_array])
def test_arrays_in_either_orientation(wrap):
    np.testing.assert_array_equal(data_of(wrap(X)).X, X)
    np.testing.assert_array_equal(data_of(wrap(X.T), layout="columns").X, X)


def test_masked_values_are_missing():
    masked = np.ma.masked_equal(np.where(np.eye(12, 3), -1, np.rint(1000 * X)).astype(int), -1)
    assert prepare(read_table(masked)).rows.tolist() == list(range(3, 12))


def test_a_frame_of_distances():
    data = data_of(pd.DataFrame(cdist(X, X), NAMES, NAMES))
    assert (data.metric, data.names.tolist()) == ("precomputed", NAMES)
    np.testing.assert_allclose(data.X, cdist(X, X))


def test_a_table_is_itself_until_an_option_is_given():
    table = read_table(b"Title\n\n" + csv(FRAME))
    prepared = prepare(table)
    assert read_table(table) is read_table(prepared) is read_table(prepared.dataset) is table
    again = read_table(table, missing_values=[X[0, 0]])
    assert (again.columns, again.lines[0]) == (table.columns, 4)
    assert len(prepare(again).rows) == 11 and len(prepare(table).rows) == 12
    iris = read_table(load_dataset("iris"))
    assert (len(iris.features), iris.label) == (4, "label")


@pytest.mark.parametrize("data", [None, 3, [[1, 2], [3]], [], pd.DataFrame(), FRAME[:0], X * 1j])
def test_what_is_no_table_is_refused(data):
    with pytest.raises(InputError):
        read_table(data)
