"""Columns that hold a whole vector in each cell, such as text embeddings."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine import wording
from mvu_engine.tables import limits
from mvu_engine.tables.cells import TEXT, VECTOR, Cells, matches
from mvu_engine.tables.grid import Grid, from_numbers, side_by_side
from mvu_engine.tables.layout.region import Region, cut
from mvu_engine.tables.source import Source

_INTERVAL = r"^(\([^,]*,[^,]*\]|\[[^,]*,[^,]*\))$"
_WRAPPING = r",\s*(dtype|device|shape|grad_fn)=(?s:.*)\)$|np\.\w+\(|\)|^(array|tensor|c)\b"


def entry_titles(name: str, length: int) -> list[str]:
    return [f"{name or 'vector'}[{at}]" for at in range(length)]


def take_as_features(source: Source, vectors: Mapping[str, range]) -> None:
    """Make the longest vector the features. A pair, such as a position, only joins the others."""
    name = max(vectors, key=lambda name: len(vectors[name]), default=None)
    if name is not None and len(vectors[name]) > 2:
        source.features, source.one_unit = vectors[name], True
        said = f"The features are the {len(vectors[name]):,} entries of {wording.quote(name)}."
        source.notes.append(said)


def with_entries(source: Source, cells: Cells, region: Region) -> Source | None:
    """The table with a further column for each entry of its vectors. None if it has none."""
    top = cells.kinds[region.rows[:50]][:, region.columns] == TEXT
    worded = np.flatnonzero(top.any(axis=0))[:200]
    found = [at for at in worded if _holds_vectors(source.grid, region, at, top[:, at])]
    if not found:
        return None
    source, vectors = cut(source, region), {}
    assert source.titles is not None
    width = source.grid.width
    for at in found:
        name = region.titles[at] or f"column{at + 1}"
        if (matrix := _matrix(source, at, name)) is not None:
            vectors[name] = range(source.grid.width, source.grid.width + matrix.shape[1])
            source.grid = side_by_side([source.grid, from_numbers(matrix)])
            source.titles += entry_titles(name, matrix.shape[1])
            source.uses[at] = "vectors"
    source.unwritten = range(width, source.grid.width)
    take_as_features(source, vectors)
    return source


def _unwrapped(texts: pa.Array) -> pa.Array:
    """Without array(..., dtype=float32) and np.float64(...)."""
    wrapped = pc.match_substring_regex(texts, r"^(array|tensor|c)\(|^.np\.")
    if not pc.any(wrapped).as_py():
        return texts
    bare = pc.utf8_replace_slice(
        pc.replace_substring_regex(texts, _WRAPPING, ""), 2**30, 2**30, ")"
    )
    return pc.if_else(wrapped, bare, texts)


def _holds_vectors(grid: Grid, region: Region, at: int, worded: np.ndarray) -> bool:
    texts = grid.column(region.rows[np.flatnonzero(worded)[:9]], region.columns[at])
    intervals = matches(texts, _INTERVAL)
    return bool(np.mean(matches(_unwrapped(texts), VECTOR) & ~intervals) > 0.5)


def _matrix(source: Source, at: int, name: str) -> np.ndarray | None:
    """(n, d), with NaN for the cells that hold no vector of the usual length."""
    grid = source.grid
    texts = _unwrapped(grid.column(np.arange(len(grid.lines)), at))
    if pc.mean(pc.match_substring(texts, "...")).as_py() > 0.5:
        source.uses = dict.fromkeys(range(grid.width), "metadata")
        source.notes.append(
            wording.Doubt(
                f'The vectors in {wording.quote(name)} were shortened with "..." when they were '
                "saved, so their values are lost. Save them with tolist(), or as Parquet or .npy."
            )
        )
        return None
    valid = pc.and_not(pc.match_substring_regex(texts, VECTOR), pc.match_substring(texts, "..."))
    texts = pc.if_else(valid, texts, "")
    for mark in "[](){},;|":
        texts = pc.replace_substring(texts, mark, " ")
    entries = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(texts))
    lengths = pc.list_value_length(entries).to_numpy() * valid.to_numpy(zero_copy_only=False)
    length = int(np.bincount(lengths[lengths > 0], minlength=1).argmax())
    usual = lengths == length
    if not length or usual.sum() < 0.8 * np.count_nonzero(lengths):
        said = f"The lists in {wording.quote(name)} differ in length, so they are no features."
        source.notes.append(wording.Doubt(said))
        return None
    limits.check_shape(len(texts), grid.width + length)
    matrix = np.full((len(texts), length), np.nan, order="F")
    values = pc.list_flatten(entries.filter(usual)).cast(pa.float64())
    matrix[usual] = values.to_numpy().reshape(-1, length)
    if not usual.all():
        said = f"No vector of {length:,} numbers in {wording.quote(name)}: {grid.where(~usual)}."
        source.notes.append(wording.Doubt(said))
    return matrix
