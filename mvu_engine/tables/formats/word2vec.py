"""Word vectors as text: word2vec and fastText, whose first line has the shape, and GloVe."""

import re
from dataclasses import replace

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import Format, ReadOptions
from mvu_engine.tables.grid import from_numbers, from_texts, side_by_side
from mvu_engine.tables.source import Dialect, Source
from mvu_engine.tables.vectors import entry_titles

_SHAPE = re.compile(rb"(\d{1,9}) (\d{1,6}) *\r?\n")
_WORD_AND_VECTOR = rb"[^ \t\n]+( -?\d[-+.\deE]*+){2,} *\r?\n"


def read(text: bytes, options: ReadOptions) -> Source | None:
    shape = _SHAPE.match(text)
    start = shape.end() if shape else 0
    word, *entries = text[start : text.index(b"\n", start)].split()
    # Without the shape, only a word before many signed decimals tells this from any other table.
    signed = any(entry.startswith(b"-") for entry in entries)
    glove = len(entries) >= 20 and signed and all(b"." in entry for entry in entries[:20])
    fits = int(shape[2]) == len(entries) if shape else glove and not re.match(rb"-?[\d.]*\d", word)
    if not fits or options.separator is not None:
        return None
    limits.check_shape(text.count(b"\n") - 1, len(entries))
    words, rows, numbers = [], [], []
    for number, line in enumerate(text[start:].split(b"\n"), 2 if shape else 1):
        if fields := line.rsplit(None, len(entries)):  # A word may hold spaces.
            try:
                rows.append(np.array(fields[1:], dtype=float).reshape(len(entries)))
            except ValueError:
                if not shape:
                    return None
                raise InputError(
                    f"Line {number} is not a word followed by {len(entries):,} numbers. Mend it."
                ) from None
            words.append(fields[0].decode().strip())
            numbers.append(number)
    grid = side_by_side([from_texts(words), from_numbers(np.array(rows))])
    source = Source(
        replace(grid, lines=np.array(numbers), unit="line"),
        Dialect("word vectors"),
        ["word", *entry_titles("vector", len(entries))],
        uses={0: "names"},
        features=range(1, grid.width),
        one_unit=True,
    )
    if shape and int(shape[1]) != len(words):
        said = f"The first line announces {int(shape[1]):,} words, but there are {len(words):,}."
        source.notes.append(wording.Doubt(said))
    return source


FORMAT = Format(
    "word2vec or GloVe text",
    ("vec", "txt"),
    b"(%s)?%s" % (_SHAPE.pattern, _WORD_AND_VECTOR),
    read,
    text=True,
    order=1,
)
