import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mvu_engine import TooLargeError, read_table
from mvu_engine.tables import prepare, write_table
from mvu_engine.tables.writer import check_format

SOURCE = (
    "id;=note;x;dim1\n"
    "007;=1+1;-1,50;5\n"
    "12345678901234567890;-2+3;NA;6\n"
    "010;@home;1.234,5;-7\n"
    '011;"a, ""b""\rc";2;9\n'
)


def written(format):
    table, file = read_table(SOURCE.encode()), io.BytesIO()
    rows = prepare(table, ["x"]).rows
    notes = write_table(file, table, rows, {"dim1": np.array([-0.5, 0.1 + 0.2, 2.0])}, format)
    return file.getvalue(), " ".join(notes)


@pytest.mark.parametrize(("format", "separator"), [("csv", ","), ("tsv", "\t")])
def test_text(format, separator):
    content, notes = written(format)
    assert list(csv.reader(io.StringIO(content.decode(), newline=""), delimiter=separator)) == [
        ["id", "'=note", "x", "dim1", "dim1_2"],
        ["007", "'=1+1", "-1.5", "5", "-0.5"],
        ["12345678901234567890", "'-2+3", "NA", "6", ""],
        ["010", "'@home", "1234.5", "-7", "0.30000000000000004"],
        ["011", 'a, "b"\rc', "2", "9", "2"],
    ]
    assert "dim1_2" in notes and "apostrophe" in notes


def test_negative_amounts_with_a_unit_are_not_taken_for_formulas():
    table, file = read_table(b"x,y,z\n-5%,-$2.5,1\n3%,$4,2\n"), io.BytesIO()
    write_table(file, table, np.arange(2), {})
    assert file.getvalue().splitlines()[1] == b"-5%,-$2.5,1"


def test_workbook():
    sheet = openpyxl.load_workbook(io.BytesIO(written("xlsx")[0])).active
    assert list(sheet.values)[:3] == [
        ("id", "=note", "x", "dim1", "dim1_2"),
        ("007", "=1+1", -1.5, 5, -0.5),
        ("12345678901234567890", "-2+3", "NA", 6, None),
    ]
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}


def test_a_table_too_wide_for_a_workbook_is_refused():
    with pytest.raises(TooLargeError, match="CSV"):
        check_format("xlsx", 10, 20_000)


@pytest.mark.parametrize("format", ["csv", "xlsx", "parquet"])
def test_added_columns_may_be_text_or_flags(format):
    table, file = read_table(SOURCE.encode()), io.BytesIO()
    added = {"group": np.array(["=a", None, "b"], dtype=object), "far": np.array([0, 1, 0]) > 0}
    write_table(file, table, np.array([0, 2, 3]), added, format)
    file.seek(0)
    if format == "xlsx":
        header, *rows = openpyxl.load_workbook(file).active.values
        frame = pd.DataFrame(rows, columns=header)
    else:
        frame = pd.read_csv(file) if format == "csv" else pd.read_parquet(file)
    assert frame["group"].fillna("").tolist() == ["'" * (format == "csv") + "=a", "", "", "b"]
    assert frame["far"].astype(float).fillna(-1).tolist() == [0, -1, 1, 0]


def test_parquet_keeps_codes_as_text_and_numbers_exact():
    frame = pd.read_parquet(io.BytesIO(written("parquet")[0]))
    assert list(frame) == ["id", "=note", "x", "dim1", "dim1_2"]
    assert frame["id"].tolist() == ["007", "12345678901234567890", "010", "011"]
    np.testing.assert_array_equal(frame["x"], [-1.5, np.nan, 1234.5, 2])
    np.testing.assert_array_equal(frame["dim1_2"], [-0.5, np.nan, 0.1 + 0.2, 2])
