"""The search in Python, on the cases that test it in the browser too."""

import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine import InputError
from mvu_engine.explain.search import search_rows

SHARED = json.loads(Path(__file__).with_name("search_cases.json").read_text("utf-8"))
FRAME = pd.DataFrame(SHARED["columns"])


@pytest.mark.parametrize("case", SHARED["cases"], ids=lambda case: case[0])
def test_the_shared_cases(case):
    query, *expected = case
    if isinstance(expected[0], str):
        with pytest.raises(InputError, match=expected[0]):
            search_rows(FRAME, query)
    else:
        assert [rows.tolist() for rows in search_rows(FRAME, query)] == expected


def joined(parts):
    pair = st.tuples(parts, st.sampled_from(["and", "or"]), parts).map(" ".join)
    return pair | pair.map("({})".format) | parts.map("not {}".format)


@given(st.recursive(st.builds("{} > {}".format, st.sampled_from("ab"), st.integers(0, 3)), joined))
def test_logic_agrees_with_pythons(query):
    rows = [{"a": a, "b": b} for a in range(4) for b in range(4)]
    expected = [at for at, row in enumerate(rows) if eval(query, {}, row)]
    assert search_rows(pd.DataFrame(rows), query).rows.tolist() == expected
