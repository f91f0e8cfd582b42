"""Damaged files of every format end in a table or an InputError.

MVU_FUZZ_ROUNDS=2000 damages each file in more ways.
"""

import io
import os
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from mvu_engine import InputError, read_table
from mvu_engine.tables import prepare, write_table
from tests.tables.helpers import zipped
from tests.tables.test_annotated import tenx
from tests.tables.test_formats import LABELLED, PLAIN

ROUNDS = int(os.environ.get("MVU_FUZZ_ROUNDS", "6"))
CASES = Path(__file__).with_name("cases").iterdir()
FILES = LABELLED | PLAIN | {f.name: f.read_bytes() for f in CASES if f.stat().st_size < 20_000}
FIELDS = Path(__file__).with_name("fields")
FILES |= {name: (FIELDS / name).read_bytes() for name in ("long.csv", "eurostat.tsv")}
FILES |= {"GEO": (FIELDS / "series_matrix.txt").read_bytes()[:5000], "10x": zipped(tenx())}
# Each reading of these starts a process.
COSTLY = {name: (FIELDS / name).read_bytes() for name in ("cells.h5ad", "survey.sav")}
PIECES = [
    *(b"", b"\n", b"\r", b"\0", b"\xff", b'"', b",", b";", b"\t", b" ", b":", b"[", b"]", b"{"),
    *(b"-1", b"0", b"1e400", b"nan", b"null", b"true", b"9" * 9, b"9" * 30, "é٣".encode()),
]


def damaged(raw, rng):
    """Archives mostly get one member damaged, since their checksums would catch all else."""
    if raw.startswith(b"PK") and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        (name,) = rng.choices(list(members), [1 + 5 * ("sheet" in name) for name in members])
        return zipped(members | {name: damaged(members[name], rng)})
    for _ in range(rng.choice((1, 1, 2, 5))):
        start = int(len(raw) * rng.random() ** rng.choice((1, 3)))
        word = re.compile(rb"[\w.]+|$").search(raw, start)
        raw = rng.choice(
            [
                raw[:start],
                raw[:start] + raw[start + rng.randrange(40) :],
                raw[:start] + rng.randbytes(1) + raw[start + 1 :],
                raw[:start] + rng.choice(PIECES) + raw[start:],
                raw[: word.start()] + rng.choice(PIECES) + raw[word.end() :],
                raw[: start + 30] + raw[start:],
            ]
        )
    return raw


def use(raw, **reading):
    with suppress(InputError):
        table = read_table(raw, **reading)
        assert table.frame.shape == (len(table), len(table.columns))
        prepared = prepare(table, label=table.label, names=table.names)
        assert prepared.dataset.n_rows == len(prepared.rows)
        write_table(io.BytesIO(), table, prepared.rows, {"dim1": prepared.rows})


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(FILES | COSTLY))
def test_a_damaged_file_gives_a_table_or_a_message(name):
    for seed in range(ROUNDS // 3 if name in COSTLY else ROUNDS):
        use(damaged((FILES | COSTLY)[name], random.Random(f"{name} {seed}")))


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["auto", "columns", "long"])
def test_any_cells_in_any_layout_give_a_table_or_a_message(layout):
    cells = ["", "1", "2", "9", "0.5", "3 e", "a", "b", '"', "NA", "gene", "value", "dim1", "Total"]
    for seed in range(8 * ROUNDS):
        rng = random.Random(seed)

        def text(rng=rng):
            pools = [rng.sample(cells, rng.randint(1, 5)) for _ in range(rng.randint(1, 8))]
            rows = [[rng.choice(it) for it in pools] for _ in range(rng.choice((1, 2, 4, 14, 30)))]
            rows.insert(0, rng.choices(cells, k=len(pools)))
            return "\n".join(",".join(row[: rng.choice((1, *[9] * 20))]) for row in rows).encode()

        use(text(), layout=layout, labels=text() if seed % 4 == 0 else None)
