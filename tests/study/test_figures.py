"""Figures for a paper, read back from their files."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy.spatial.distance import pdist

from mvu_engine import InputError, Study
from mvu_engine.errors import DataNotice
from mvu_engine.viewer import colors, figure_limits

SVG = "{http://www.w3.org/2000/svg}"
NAMES = ["$x^2$", "</script>", "_hidden", r"$\nope{$", "a & b"]


@pytest.fixture
def study():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=[*"abc"])
    study = Study(frame.assign(kind=NAMES * 12), label="kind", features=[*"abc"])
    study.add("pca")
    study.add("mds")
    return study


def svg_of(study, **options):
    file = io.BytesIO()
    study.figure(file, format="svg", **options)
    return ElementTree.fromstring(file.getvalue())


def dots(svg):
    """Each drawn point's place and colour."""
    groups = (g for g in svg.iter(f"{SVG}g") if g.get("id", "").startswith("PathCollection"))
    uses = [use for group in groups for use in group.iter(f"{SVG}use")]
    places = np.array([[float(use.get(axis)) for axis in "xy"] for use in uses])
    return places, [re.search(r"#\w+", use.get("style"))[0].upper() for use in uses]


def test_points_are_vectors_with_equal_axes_and_names_stay_text(study):
    svg = svg_of(study, panels=["pca"], width=90, font_size=7)
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(90 * 72 / 25.4)
    texts = [*svg.iter(f"{SVG}text")]
    assert {text.text for text in texts} == {"PCA", "kind", *NAMES}
    assert all("7px" in text.get("style") for text in texts)
    places, inks = dots(svg)
    drawn, fitted = np.sort(pdist(places)), np.sort(pdist(study.results[0].embedding))
    np.testing.assert_allclose(drawn / drawn[-1], fitted / fitted[-1], atol=1e-5)
    assert set(inks) == set(colors.CLASSES[:5]) and not [*svg.iter(f"{SVG}image")]


def test_the_figure_follows_the_view(study):
    study.view = {"hidden": ["a & b"], "colors": [["col:kind", "$x^2$", "#123456"]]}
    svg = svg_of(study)
    inks = dots(svg)[1]
    assert len(inks) == 2 * 48 and inks.count("#123456") == 2 * 12
    assert "a & b" not in [text.text for text in svg.iter(f"{SVG}text")]
    study.view["search"] = "kind = $x^2$"
    assert set(dots(svg_of(study))[1]) & {"#123456", *colors.CLASSES} == {"#123456"}
    assert "Distortion" in [it.text for it in svg_of(study, color="distortion").iter(f"{SVG}text")]


def test_many_points_become_an_image_and_it_says_so(study, monkeypatch, tmp_path):
    monkeypatch.setattr(figure_limits, "MAX_VECTORS", 100)
    with pytest.warns(DataNotice, match="120 points are an image"):
        study.figure(tmp_path / "a.pdf")
    assert b"/Image" in (tmp_path / "a.pdf").read_bytes()


def test_a_legend_of_thirty_long_names_is_whole(study):
    names = [f"A class with a long name that goes on, number {row % 30}" for row in range(60)]
    study.set_column("long", np.array(names, dtype=object))
    file = io.BytesIO()
    study.figure(file, format="png", color="long", width=60)
    picture = np.asarray(Image.open(file).convert("L"))
    assert picture.shape[1] == int(60 / 25.4 * figure_limits.DPI)
    assert picture[:, [0, -1]].min() == picture[[0, -1]].min() == 255
    words = " ".join(text.text for text in svg_of(study, color="long").iter(f"{SVG}text"))
    assert all(name in words for name in names)


@pytest.mark.parametrize(
    ("name", "options", "advice"),
    [
        ("a.gif", {}, "svg, pdf, png"),
        ("a.svg", {"panels": ["umap"]}, '"PCA", "MDS"'),
        ("a.svg", {"panels": []}, "needs a panel"),
        ("a.svg", {"color": "nope"}, "no column"),
        ("a.svg", {"width": 0}, "from 40 to 500"),
        ("absent/a.svg", {}, "Cannot write"),
    ],
)
def test_mistakes_are_refused(study, tmp_path, name, options, advice):
    with pytest.raises(InputError, match=advice):
        study.figure(tmp_path / name, **options)
    assert not [*tmp_path.iterdir()]
