import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine.datasets.walk import ACTIONS, image_walk, parse_walk


def frames(walk, step=12):
    data = image_walk(walk, step)
    return data.X.reshape(-1, *data.image_shape)


@given(
    st.lists(st.tuples(st.sampled_from(list(ACTIONS)), st.integers(1, 9)), min_size=2, max_size=9),
    st.sampled_from([",", " ;  ", "\n", ",\r\n"]),
)
def test_a_written_walk_reads_back(legs, separator):
    written = separator.join(name.title() + f"  {count}" * (count > 1) for name, count in legs)
    assert parse_walk(written + separator) == [name for name, count in legs for _ in range(count)]


@pytest.mark.parametrize(
    ("walk", "message"),
    [
        ("", "at least two steps"),
        ("up", "at least two steps"),
        ("up 2, sideways 3", "Leg 2 .* 'sideways 3'"),
        ("up 1.5", "whole number"),
        ("up -3", "whole number"),
        ("up 2 left 2", "commas between legs"),
        ("up 999999999", "passes 120 steps"),
        ("up 30", "leave the photograph"),
        ("zoom out 40", "leave the photograph"),
    ],
)
def test_faulty_walks_are_explained(walk, message):
    with pytest.raises(ValueError, match=message):
        image_walk(walk)


def test_moves_shift_the_picture_the_other_way():
    start, right, up = frames("right, up")  # a step of 12 pixels is 3 samples
    np.testing.assert_allclose(right[:, :-3], start[:, 3:], atol=1e-9)
    np.testing.assert_allclose(up[3:], right[:-3], atol=1e-9)


def test_turning_left_turns_the_picture_clockwise():
    seen = frames("turn left 9", 10)
    np.testing.assert_allclose(seen[9], np.rot90(seen[0], -1), atol=1e-9)


def test_a_place_that_is_revisited_gives_the_same_frame():
    seen = frames("right 3, zoom in 2, turn right 30, zoom out 2, left 3")
    np.testing.assert_array_equal(seen[0], seen[-1])


def test_the_truth_has_a_column_for_each_thing_that_varies():
    data = image_walk("right 2, up")
    np.testing.assert_allclose(data.truth, [[0, 0], [12, 0], [24, 0], [24, 12]])
    assert data.actions.tolist() == ["right", "right", "up"]
    assert image_walk("zoom in 4").truth.shape == (5, 1)
    radii = np.linalg.norm(image_walk("turn left 30").truth, axis=1)
    np.testing.assert_allclose(radii, radii[0])
