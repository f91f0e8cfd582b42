import html
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_app.charts.embedding import Coloring, class_codes, embedding_figure, embedding_grid
from mvu_app.charts.graph import graph_figure
from mvu_app.charts.scree import scree_figure
from mvu_app.ui import text, theme

POINTS = np.random.default_rng(0).normal(size=(30, 3)) * [9, 3, 0]


@given(st.text(st.sampled_from("ab <>![]()*_$:`~&\\#|@-"), max_size=20))
def test_escaped_text_has_no_live_markup_and_loses_nothing(words):
    escaped = text.markdown(words)
    assert not set(re.sub(r"\\.", "", escaped)) - set("ab \u2060")
    assert re.sub(r"\\(.)", r"\1", escaped).replace("\u2060", "") == " ".join(words.split())
    assert "<" not in text.plotly(words) and html.unescape(text.plotly(words)) == words


def test_every_point_carries_its_row_and_its_escaped_name():
    names = [f"<i>{row}</i>" for row in range(30)]
    color = Coloring(np.array(["<b>x</b>", "y", None] * 10), categorical=True)
    figure = embedding_grid({"": POINTS[:, :2]}, color, names)
    assert [trace.name for trace in figure.data] == ["&lt;b&gt;x&lt;/b&gt;", "y", "(missing)"]
    for trace in figure.data:
        np.testing.assert_array_equal(trace.x, POINTS[trace.customdata, 0])
        assert trace.text[0] == f"&lt;i&gt;{trace.customdata[0]}&lt;/i&gt;"


def test_axes_are_equal_in_every_panel():
    layout = embedding_grid({"a": POINTS[:, :2], "b": POINTS, "c": POINTS[:, :1]}).layout
    assert (layout.yaxis.scaleanchor, layout.yaxis2.scaleanchor) == ("x", "x2")
    units = [np.ptp(layout.scene[f"{a}axis"].range) / layout.scene.aspectratio[a] for a in "xyz"]
    assert units == pytest.approx([units[0]] * 3)


def test_classes_sort_by_number_and_the_rarest_are_pooled():
    assert class_codes([10, 2, 2])[1] == ["2", "10"]
    codes, names = class_codes([*range(50), 49])
    assert names[-1] == "20 others" and names[codes[-1]] == "49" and codes.max() == 30


def test_a_sample_of_large_data_is_drawn_and_named():
    figure = embedding_figure(np.random.default_rng(0).normal(size=(50_000, 2)))
    assert figure.data[0].type == "scattergl" and len(figure.data[0].x) == 20_000
    assert "20,000 of 50,000" in figure.layout.annotations[-1].text


@pytest.mark.parametrize("width", [1, 2, 3])
def test_highlighted_edges_are_red_and_join_their_rows(width):
    edges = np.array([[0, 1], [2, 7]])
    red = graph_figure(POINTS[:, :width], edges, highlight=[False, True]).data[-1]
    assert red.line.color == theme.ALERT
    np.testing.assert_array_equal(red.x, [POINTS[2, 0], POINTS[7, 0], np.nan])


def test_scree_bars_are_shares_of_the_positive_eigenvalues():
    figure = scree_figure({"a": [6, 2, -4], "b": [1.0]}, totals={"b": 4.0}, suggested=2)
    assert [list(bars.y) for bars in figure.data] == [[0.75, 0.25, -0.5], [0.25]]
