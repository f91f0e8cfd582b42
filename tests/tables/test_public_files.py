"""Real files, as their makers saved them."""

import numpy as np
import pandas as pd
import pytest

from mvu_engine import read_table
from mvu_engine.tables import prepare

# shape, features, label, names, complete rows, how pandas reads it
FILES = {
    "penguins_raw.csv": ((344, 17), 6, "Species", "Individual ID", 330, {}),
    "winequality-red.csv": ((1599, 12), 12, None, None, 1599, {"sep": ";"}),
    "iris.data": ((150, 5), 4, "column5", None, 150, {"header": None}),
    "auto-mpg.data": ((398, 9), 8, None, "car_name", 392, {"sep": r"\s+"}),
    "USArrests.csv": ((50, 5), 4, None, "column1", 50, {}),
    "breast-cancer-wisconsin.data": ((699, 11), 9, "column11", "column1", 683, {"header": None}),
    "sonar.csv": ((208, 61), 60, "column61", None, 208, {"header": None}),
    "ionosphere.csv": ((351, 35), 33, "column35", None, 351, {"header": None}),
}


@pytest.mark.parametrize("name", FILES)
def test_reads_as_pandas_does_when_told_how(name, shared):
    *expected, how = FILES[name]
    table = read_table(shared / "tables" / name)
    found = [
        table.frame.shape,
        len(table.features),
        table.label,
        table.names,
        len(prepare(table).rows),
    ]
    assert found == expected
    reference = pd.read_csv(shared / "tables" / name, na_values="?", **how)
    pd.testing.assert_frame_equal(
        table.frame, reference.set_axis(table.columns, axis=1), check_dtype=False
    )


def test_missing_values_count_only_in_the_chosen_columns(shared):
    table = read_table(shared / "tables" / "penguins_raw.csv")
    assert len(prepare(table, table.features[:4]).rows) == 342


@pytest.mark.parametrize(
    ("name", "repeats"), [("winequality-red.csv", 240), ("breast-cancer-wisconsin.data", 234)]
)
def test_duplicates_are_kept(name, repeats, shared):
    X = prepare(read_table(shared / "tables" / name)).dataset.X
    assert len(X) - len(np.unique(X, axis=0)) == repeats
