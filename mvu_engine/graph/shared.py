"""One search for neighbours, serving every method that is fitted to the same points."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine.graph.space import Space

Found = tuple[np.ndarray, list[str]]
"""(u, k) each point's nearest others, nearest first, and notes on the search."""


@dataclass
class Searches:
    """The neighbours found so far. Fits within ``with searches.shared():`` use and add to them."""

    found: dict[str, Found] = field(default_factory=dict)

    @contextmanager
    def shared(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Searches | None] = ContextVar("searches", default=None)


def sharing() -> AbstractContextManager[None]:
    """Share searches within a `with` block: those that are shared already, or else new ones."""
    return (_current.get() or Searches()).shared()


def searched(
    space: Space, k: int, width: int, is_exact: bool, search: Callable[[Space, int], Found]
) -> Found:
    """At least k neighbours of each point, from a search for `width` if none is known.

    Exact neighbours are the start of any wider table. Approximate ones depend on the width that
    was asked for, so they are always sought at `width`, and serve only that.
    """
    if (searches := _current.get()) is None:
        return search(space, k if is_exact else width)
    key = f"{_digest(space)} {'exact' if is_exact else width}"
    if key not in searches.found or searches.found[key][0].shape[1] < k:
        neighbors, notes = search(space, width)
        searches.found[key] = neighbors.astype(np.int32), notes
    return searches.found[key]


def _digest(space: Space) -> str:
    X: Any = space.data
    digest = hashlib.sha256(f"{space.metric} {X.shape}".encode())
    for part in (X.data, X.indices, X.indptr) if sparse.issparse(X) else (X,):
        digest.update(np.ascontiguousarray(part).data)
    return digest.hexdigest()
