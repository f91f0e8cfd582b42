"""Each group's size, traits and typical rows, and how pictures and classes agree with it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import sklearn  # loads its submodules on first use
from scipy.spatial import KDTree

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.explain.differences import percent
from mvu_engine.explain.groups.editing import group_names
from mvu_engine.explain.groups.finding import MIN_SIZE
from mvu_engine.explain.groups.traits import Traits
from mvu_engine.graph.bridging import components
from mvu_engine.graph.space import Space
from mvu_engine.labels import NO_LABEL, encode_labels
from mvu_engine.quality.rows import scored_rows
from mvu_engine.tables import Data, as_dataset

NO_GROUP = "(no group)"
_TYPICAL, _CANDIDATES, _PICTURE_ROWS = 3, 400, 5_000
_OVERLAP, _ISLAND = 0.15, 0.1


@dataclass(frozen=True, eq=False)
class Group:
    """`rows` and `typical` are positions. The typical rows are nearest to the rest of the group."""

    name: str
    rows: np.ndarray
    traits: list[str]
    typical: np.ndarray


@dataclass(frozen=True, eq=False)
class Summary:
    """`groups` come largest first. `classes` counts each group's rows by their label."""

    groups: list[Group]
    n_ungrouped: int
    classes: pd.DataFrame | None
    agreement: str | None


def summarize_groups(data: Data, column: np.ndarray) -> Summary:
    """Describe the groups that `column` (n,) names."""
    data = as_dataset(data)
    traits, groups = Traits(data), []
    for name in group_names(column):
        rows = np.flatnonzero(members := column == name)
        groups.append(Group(name, rows, traits.phrases(members), _typical(data, rows)))
    n_ungrouped = data.n_rows - sum(len(group.rows) for group in groups)
    return Summary(groups, n_ungrouped, *against_classes(data, column))


def _typical(data: Dataset, rows: np.ndarray) -> np.ndarray:
    rows = rows[scored_rows(len(rows), _CANDIDATES)]
    space = Space.of(data.take(rows).X, data.metric)
    return rows[np.argsort(np.sqrt(space.squared_to(space.data)).sum(axis=1))[:_TYPICAL]]


def against_classes(data: Dataset, column: np.ndarray) -> tuple[pd.DataFrame | None, str | None]:
    """Each group's rows counted by their label, and a sentence on how well the two agree."""
    names = group_names(column)
    if data.labels is None or len(names) < 2:
        return None, None
    (classes, labels), codes = encode_labels(data.labels), _codes(column)
    counts = np.zeros((len(names) + 1, len(classes) + 1), dtype=int)
    np.add.at(counts, (codes, labels), 1)
    table = pd.DataFrame(counts, [*names, NO_GROUP], [*map(str, classes), NO_LABEL])
    table = table.loc[counts.any(axis=1), counts.any(axis=0)]
    if len(classes) < 2 or (both := (codes >= 0) & (labels >= 0)).sum() < 2:
        return None, None
    index, known = sklearn.metrics.adjusted_rand_score(labels[both], codes[both]), counts[:-1, :-1]
    how = "match the classes closely" if index >= 0.8 else "partly match the classes"
    return table, (
        f"The groups {how if index >= 0.1 else 'have little to do with the classes'}: the adjusted "
        f"Rand index is {index:z.2f}, where 1 is a perfect match and 0 is chance. "
        f"{percent(known.max(axis=1).sum() / known.sum())} of their labelled rows are of their "
        "group's commonest class."
    )


def _codes(column: np.ndarray) -> np.ndarray:
    return pd.Index(group_names(column), dtype=object).get_indexer(pd.Index(column, dtype=object))


def compare_pictures(column: np.ndarray, pictures: Mapping[str, np.ndarray]) -> list[str]:
    """Sentences on which pictures split a group into islands, or overlap two groups."""
    names, rows = group_names(column), scored_rows(len(column), _PICTURE_ROWS)
    codes, sentences, faithful = _codes(column)[rows], [], []
    for title, Y in pictures.items():
        Y, faults = Y[rows], []
        split = [name for at, name in enumerate(names) if _n_islands(Y[codes == at], Y) > 1]
        if split and len(names) == 1 and (codes == 0).all():
            faults.append(f"draws it as {_n_islands(Y, Y)} islands")
        elif split:
            faults.append(f"splits {wording.names(split, 3)}")
        pairs = [
            f"{wording.quote(names[a])} with {wording.quote(names[b])}"
            for a, b in _overlaps(Y, codes)
        ]
        if pairs:
            faults.append(f"overlaps {wording.listing(pairs, len(pairs), 2)}")
        if faults:
            sentences.append(f"{title} {', and '.join(faults)}.")
        else:
            faithful.append(title)
    if faithful and len(names) > 1:
        sentences.insert(0, f"No group is split or much overlapped in: {'; '.join(faithful)}.")
    return sentences


def _n_islands(own: np.ndarray, picture: np.ndarray) -> int:
    """Sizeable pieces with a gap between them that shows, and that is wide for their spacing."""
    if len(own) < 2 * MIN_SIZE:
        return 1
    own = own[scored_rows(len(own), 1_000)]
    tree, extent = KDTree(own), np.ptp(np.quantile(picture, [0.01, 0.99], axis=0), axis=0).max()
    reach = max(3 * np.median(tree.query(own, 6)[0][:, -1]), 0.04 * extent)
    sizes = np.bincount(components(len(own), tree.query_pairs(reach, output_type="ndarray"))[1])
    return int((sizes >= max(MIN_SIZE, _ISLAND * len(own))).sum())


def _overlaps(Y: np.ndarray, codes: np.ndarray) -> Iterator[tuple[int, int]]:
    """The pairs in which many of one's nearest points belong to the other, worst first."""
    Y, codes = Y[codes >= 0], codes[codes >= 0]
    sizes = np.bincount(codes)
    if (sizes >= MIN_SIZE).sum() < 2:
        return
    shaken = Y + np.random.default_rng(0).normal(scale=1e-9 * np.ptp(Y), size=Y.shape)
    shares = np.zeros((len(sizes),) * 2)
    np.add.at(shares, (codes[:, None], codes[KDTree(shaken).query(shaken, 6)[1][:, 1:]]), 1 / 5)
    shares /= np.where(sizes >= MIN_SIZE, sizes, np.inf)[:, None]
    worst = np.triu(np.maximum(shares, shares.T), 1)
    yield from sorted(map(tuple, np.argwhere(worst > _OVERLAP)), key=lambda pair: -worst[pair])
