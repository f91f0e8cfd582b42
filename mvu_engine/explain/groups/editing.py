"""Changes to a column of group names, in which None is no group. Each returns a new column."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.labels import NO_LABEL

MAX_NAME = 80


def group_names(column: np.ndarray) -> list[str]:
    """Largest group first, and by name among equals."""
    sizes = pd.Series(column, dtype=object).value_counts()
    return sorted(sizes.index, key=lambda name: (-sizes[name], name))


def mask_of(rows: ArrayLike, n_rows: int) -> np.ndarray:
    """A mask or a list of positions, as a mask."""
    chosen = np.asarray(rows)
    if chosen.dtype == bool and chosen.shape == (n_rows,):
        return chosen
    is_whole = chosen.dtype.kind in "iu"
    if chosen.size and not (is_whole and chosen.min() >= 0 and chosen.max() < n_rows):
        raise InputError(
            f"Give rows as positions from 0 to {n_rows - 1}, or as a mask of {n_rows}."
        )
    return np.isin(np.arange(n_rows), chosen)


def name_rows(column: np.ndarray, rows: ArrayLike, name: str) -> np.ndarray:
    """The rows leave their groups for this one, which may be new."""
    if not (mask := mask_of(rows, len(column))).any():
        raise InputError("No row is selected, so there is nothing to name.")
    return np.where(mask, _checked(name), column.astype(object))


def rename_group(column: np.ndarray, old: str, new: str) -> np.ndarray:
    if _checked(new) != old and _checked(new) in group_names(column):
        raise InputError(
            f"There is a group {wording.quote(new)} already. Choose another name, or merge the two."
        )
    return name_rows(column, _members(column, [old]), new)


def merge_groups(column: np.ndarray, names: Iterable[str], name: str | None = None) -> np.ndarray:
    """One group of several, by default under the name of the largest."""
    if len(names := set(names)) < 2:
        raise InputError("Choose two or more groups to merge.")
    members = _members(column, names)
    return name_rows(column, members, group_names(column[members])[0] if name is None else name)


def remove_groups(column: np.ndarray, names: Iterable[str]) -> np.ndarray:
    """Their rows stay, in no group."""
    column = column.astype(object)
    column[_members(column, names)] = None
    return column


def _members(column: np.ndarray, names: Iterable[str]) -> np.ndarray:
    known, wanted = group_names(column), [names] if isinstance(names, str) else list(names)
    if unknown := [name for name in wanted if name not in known]:
        there = f"The groups are {wording.names(known)}." if known else "Find or name some first."
        raise InputError(f"There is no group {wording.quote(unknown[0])}. {there}")
    return pd.Series(column, dtype=object).isin(wanted).to_numpy()


def _checked(name: object) -> str:
    text = "" if name is None else " ".join(str(name).split())
    if text in ("", NO_LABEL):
        raise InputError(f"Give the group a name that is not blank, nor {NO_LABEL}.")
    if len(text) > MAX_NAME:
        raise InputError(f"A group's name can have up to {MAX_NAME} characters, not {len(text):,}.")
    return text
