"""Sheets that are bent along a drawn curve."""

import base64

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from mvu_engine import MVU, InputError, load_dataset
from mvu_engine.quality import disparity


def shape(curve, holes=()):
    parts = (np.round(it).astype(np.uint8).tobytes() for it in (curve, holes))
    return ".".join(base64.urlsafe_b64encode(it).decode().rstrip("=") for it in parts)


def ring(gap):
    """A circle of radius 90, whose ends are about `gap` apart."""
    angles = np.linspace(gap / 180, 2 * np.pi - gap / 180, 60)
    return shape(100 + 90 * np.column_stack([np.cos(angles), np.sin(angles)]))


def test_a_straight_stroke_gives_its_own_flat_coordinates():
    data = load_dataset("drawn", shape=shape([(10, 20), (10, 20), (130, 180)]))
    np.testing.assert_allclose(pdist(data.X), pdist(data.truth), atol=1e-9)
    assert np.ptp(data.truth, axis=0) == pytest.approx([20, 5], rel=0.05)
    assert np.array_equal(load_dataset("drawn", **data.source).X, data.X)


@given(st.lists(st.tuples(st.integers(0, 255), st.integers(0, 255)), max_size=30))
def test_bending_never_stretches(middle):
    data = load_dataset("drawn", 60, shape=shape([(0, 0), *middle, (255, 0)]))
    assert (pdist(data.X) <= pdist(data.truth) + 1e-9).all()


def test_an_open_curve_unfolds_and_one_that_nearly_touches_itself_does_not():
    wide, close = (load_dataset("drawn", shape=ring(gap)) for gap in (60, 12))
    assert disparity(wide.truth, MVU().fit_transform(wide.X)) < 1e-3
    assert disparity(close.truth, MVU().fit_transform(close.X)) > 0.2


@pytest.mark.parametrize("sampling", ["even", "random"])
def test_a_hole_is_round_and_empty(sampling):
    drawing = shape([(0, 0), (200, 0)], [(51, 102)])
    data = load_dataset("drawn", 4000, sampling=sampling, shape=drawing)
    assert len(data.X) == 4000
    assert np.linalg.norm(data.truth - [4, 2], axis=1).min() == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize(
    "text, said",
    [
        ("", "too short"),
        (shape([(5, 5), (30, 30)]), "too short"),
        (
            shape(
                [(0, 0), (99, 0)], [(x, y) for x in range(0, 256, 9) for y in (30, 95, 160, 225)]
            ),
            "erase",
        ),
        ("AAAAA", "damaged"),
        ("<b>é", "damaged"),
        ("A" * 4000, "damaged"),
    ],
)
def test_what_makes_no_sheet_is_refused(text, said):
    with pytest.raises(InputError, match=said):
        load_dataset("drawn", shape=text)
