"""Quotation marks that enclose a field, and those that are part of the text."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine import read_table
from tests.tables.helpers import csv, random, refusal, switches

X = random(20, 2)
STRAYS = ['"as supplied', 'cut to 12"', '"', '"5 by 4', 'a 3" nail']


@given(
    st.dictionaries(st.integers(0, 19), st.sampled_from(STRAYS), min_size=1, max_size=6),
    st.sampled_from(",;\t|"),
    st.integers(0, 3),
    st.sampled_from(["\n", "\r\n"]),
)
def test_stray_marks_lose_no_row(strays, separator, place, end):
    notes = [strays.get(at, "plain") for at in range(20)]
    rows = [["name", "x", "y"], *([f"p{at}", *map(str, X[at])] for at in range(20))]
    for row, note in zip(rows, ["note", *notes], strict=True):
        row.insert(place, note)
    frame = read_table("".join(separator.join(row) + end for row in rows).encode()).frame
    np.testing.assert_array_equal(frame[["x", "y"]], X)
    assert frame["note"].tolist() == notes


@given(
    st.lists(st.text('ab1,"\n ', max_size=12), min_size=20, max_size=20),
    st.sampled_from([["text", "x", "y"], ["x", "text"], ["x", "text", "y"]]),
)
def test_quoted_line_breaks_stay_in_their_field(texts, columns):
    texts = [f"t{text}t" for text in texts]
    frame = pd.DataFrame({"text": texts, "x": X[:, 0], "y": X[:, 1]})[columns]
    table = read_table(csv(frame), separator=",")
    assert table.frame["text"].tolist() == texts


def test_a_stray_mark_beside_fields_that_are_properly_quoted():
    names = [f"Smith, no. {at}" for at in range(20)]
    names[12] = "two\nlines"
    raw = csv({"name": names, "note": "plain", "x": X[:, 0]}).replace(b"plain", b'"odd', 1)
    table = read_table(raw)
    assert table.frame["name"].tolist() == names and table.frame["note"][0] == '"odd'
    assert "line 2." in table.doubts[0] and switches(table.doubts) == [{"quotes": "fields"}]
    assert "Line 2 opens" in refusal(raw, quotes="fields")[0]


def test_two_marks_on_a_line_do_not_shift_its_values():
    lines = ["a\tb\tx\ty", *(f"p\tq\t{x}\t{y}" for x, y in X)]
    lines[4] = lines[4].replace("p\tq", '"p\tq 12"')
    np.testing.assert_array_equal(read_table("\n".join(lines).encode()).frame[["x", "y"]], X)


@pytest.mark.parametrize("last", [b"cy,3\n", b'cy",3\n'])
def test_where_too_few_rows_tell_there_is_a_switch(last):
    raw = b'n,x\n"ann,1\nbob,2\n' + last
    offered = refusal(raw)[1] if last == b"cy,3\n" else switches(read_table(raw).doubts)
    assert offered == [{"quotes": "text"}]
    assert read_table(raw, quotes="text").frame["x"].tolist() == [1, 2, 3]
