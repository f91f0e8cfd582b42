"""Blocks of columns, clocks, our own output, free text, flags and codes for missing values."""

import numpy as np
import pandas as pd
import pytest

from mvu_engine import read_table
from mvu_engine.tables import write_table
from mvu_engine.tables.writer import coordinate_columns
from tests.tables.helpers import csv, random, refusal, saved, switches

N, RNG = 60, np.random.default_rng(0)
BASE = pd.DataFrame(random(N, 3), columns=["length", "width", "depth"])
ITEMS = pd.DataFrame(RNG.integers(1, 6, (N, 8))).add_prefix("Q")
WORDS = np.array(["", "Never", "Rarely", "Sometimes", "Often", "Always"])
ABOUT = pd.DataFrame({"age": RNG.integers(18, 80, N), "seconds taken": RNG.integers(99, 999, N)})
NAMES = [f"{a}{b}{c}" for a in "ABCD" for b in "EFGH" for c in "KLMN"]


@pytest.mark.parametrize(
    "block",
    [
        ITEMS,
        ITEMS.set_axis(NAMES[:8], axis=1),
        ITEMS.mask(random(N, 8) > 1.5, 9),
        ITEMS.map(WORDS.__getitem__),
        pd.DataFrame(random(N, 40), columns=np.arange(400, 800, 10)),
        pd.DataFrame(random(N, 40)).add_prefix("nm_"),
    ],
    ids=["items", "named items", "with a code", "in words", "wavelengths", "series"],
)
def test_the_columns_beside_a_block_are_no_features(block):
    table = read_table(csv(pd.concat([ABOUT, block, BASE[["depth"]]], axis=1)))
    assert table.features == [*map(str, block)]
    assert {"features": table.columns} in switches(table.notes)


def test_an_age_beside_many_named_measurements():
    genes = pd.DataFrame(random(N, 64), columns=NAMES)
    assert read_table(pd.concat([ABOUT[["age"]], genes], axis=1)).features == NAMES


@pytest.mark.parametrize(
    "others",
    [
        pd.DataFrame(np.eye(30)[RNG.integers(0, 30, N * 9)][:N] + np.eye(N, 30) > 0, dtype=int),
        pd.DataFrame(random(N, 28)).add_prefix("V"),
        pd.DataFrame(random(N, 6)).add_prefix("bill"),
        pd.DataFrame(RNG.poisson(0.3, (N, 12)), columns=NAMES[:12]),
    ],
    ids=["indicators", "any variables", "short series", "rare counts"],
)
def test_what_is_not_plainly_a_block_is_embedded_whole(others):
    table = read_table(csv(pd.concat([BASE, others], axis=1)))
    assert table.features == table.columns


STEPS = np.cumsum(1 + random(N) / 20)


@pytest.mark.parametrize(
    ("title", "values", "is_clock"),
    [
        ("Time (s)", STEPS, True),
        ("elapsed_ms", np.cumsum(RNG.integers(1, 900, N)), True),
        ("t", np.tile(np.arange(20) / 2, 3), True),
        ("log time", STEPS[::-1], True),
        ("time", random(N), False),
        ("reaction time", np.sort(random(N)), False),
        ("z", STEPS, False),
        ("delay (s)", STEPS, False),
    ],
)
def test_a_clock_is_no_feature(title, values, is_clock):
    table = read_table(csv(BASE.assign(**{title: values})))
    assert (title not in table.features) == is_clock
    assert ({"features": table.columns} in switches(table.notes)) == is_clock


def output(raw, titles, **more):
    columns = coordinate_columns({it: random(N, 2, seed=at + 5) for at, it in enumerate(titles)})
    return saved(write_table, read_table(raw), np.arange(N), columns | more)


@pytest.mark.parametrize("frame", [BASE, BASE[["length"]], ITEMS.map(WORDS.__getitem__)])
@pytest.mark.parametrize("titles", [["MVU"], ["MVU", "t-SNE, perplexity 5"]])
def test_our_own_columns_are_never_features(frame, titles):
    codes = RNG.integers(0, 2, N)
    more = {"group": codes - 1, "far": codes, "agreement": RNG.random(N), "selection": codes + 1}
    once = output(csv(frame), titles, **more, **{"MVU T2": RNG.random(N), "held_out": codes})
    for raw in (once, output(once, titles, **more)):
        assert read_table(raw).features == list(frame)
    start = "t-SNE, perplexity 5 " * (len(titles) > 1)
    assert (f"{start}dim1", f"{start}dim2") in read_table(once).embeddings.values()


def test_coordinates_that_are_the_data_stay_features():
    vectors = pd.DataFrame(random(N, 6), columns=[f"dim{at}" for at in range(1, 7)])
    assert read_table(vectors.iloc[:, :3]).features == ["dim1", "dim2", "dim3"]
    table = read_table(pd.concat([BASE[["depth"]], vectors], axis=1))
    assert table.features == table.columns and not table.embeddings


SENTENCES = [" ".join(RNG.choice(["tax", "the", "ball", "win", "of", "rent"], 9)) for _ in range(N)]


def test_free_text_is_the_feature_unless_there_are_numbers():
    table = read_table(csv({"review": SENTENCES, "label": [0, 1] * 30}))
    assert (table.features, table.label, table.names) == (["review"], "label", None)
    table = read_table(csv(BASE.assign(review=SENTENCES)))
    assert table.features == list(BASE) and {"features": ["review"]} in switches(table.notes)


def test_a_sentence_on_each_line():
    lines = [
        " ".join(it.split()[: 4 + at % 5]) + ", too" * (at % 3) for at, it in enumerate(SENTENCES)
    ]
    raw = "\n".join(lines).encode()
    (switch,) = refusal(raw)[1]
    table = read_table(raw, **switch)
    assert table.frame[table.features[0]].tolist() == lines


@pytest.mark.parametrize("flag", [" e", " bp", "*", " **", " (p)", "[x]", "†"])
@pytest.mark.parametrize("rows", [[0], [2, 5], range(N)])
def test_a_flag_after_a_number_is_ignored(flag, rows):
    frame = BASE.astype(str)
    frame.iloc[list(rows), 1] += flag
    frame.iloc[7, 2] += " p"
    table = read_table(csv(frame))
    np.testing.assert_array_equal(table.frame[table.features], BASE)
    assert f"ignored in {len(rows) + 1} cells" in " ".join(table.notes)
    assert frame.iloc[7, 2].encode() in saved(write_table, table, np.arange(N), {})


@pytest.mark.parametrize(
    "cells", [["2 kg", "500 g"], ["1.2 k", "800"], ["5 d", "3 h"], ["1 b", "2 c"]]
)
def test_units_and_names_are_no_flags(cells):
    assert read_table(csv(BASE.assign(other=cells * 30))).features == list(BASE)


def test_titles_are_no_flagged_numbers():
    assert read_table(csv(BASE.set_axis(["1 d", "7 d", "14 d"], axis=1))).frame.shape == (N, 3)


@pytest.mark.parametrize("code", [9, 99, -9, -1, -999])
def test_a_code_is_pointed_out_and_made_missing_only_where_it_stands_apart(code):
    gaps = random(N, 8) > 1.5
    raw = csv(ITEMS.mask(gaps, code).assign(change=np.arange(N) * 7 % 31 - 15 + code))
    (switch,) = switches(read_table(raw).doubts)
    assert switch.pop("missing") == "impute"
    frame = read_table(raw, **switch).frame
    assert np.array_equal(frame[list(ITEMS)].isna(), gaps) and frame["change"].notna().all()


@pytest.mark.parametrize("seed", range(5))
def test_counts_and_ratings_have_no_codes(seed):
    rng = np.random.default_rng(seed)
    for values in (
        rng.poisson(rng.gamma(1, 1, 300) * rng.gamma(2, 0.5, (N, 300))),
        rng.integers(1, 10, (N, 20)),
        rng.integers(-1, 2, (N, 20)),
    ):
        assert "may be a code" not in " ".join(read_table(values).notes)
