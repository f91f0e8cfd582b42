"""Results by request: the key of a call, and a store bounded in bytes."""

from __future__ import annotations

import hashlib
import io
import pickle
import weakref
from collections import OrderedDict
from typing import Any

import numpy as np

# Roughly what a key and its dictionary entry take, so that tiny results are bounded too.
_ENTRY_BYTES = 256
_LARGE_BYTES = 2**20

_digests: dict[int, bytes] = {}


class _ByValue(pickle.Pickler):
    """Pickles an array as a digest of its values, whatever its layout and flags."""

    def reducer_override(self, obj: Any) -> Any:
        if type(obj).__name__ == "Searches":
            return tuple, ((),)  # Known neighbours save time, and never change a result.
        if getattr(obj, "format", None) == "csr":
            # Not its whole state, which also notes what has been checked about the indices.
            return tuple, ([obj.shape, obj.data, obj.indices, obj.indptr],)
        if type(obj) is not np.ndarray:
            return NotImplemented
        if obj.dtype.hasobject:
            return np.ndarray, (obj.shape, obj.tolist())
        return np.ndarray, (obj.shape, obj.dtype.descr, _digest(obj))


def _digest(array: np.ndarray) -> bytes:
    """A large array is read once in its life, not at every run of a page: none may change it."""
    if (digest := _digests.get(id(array))) is None:
        digest = hashlib.sha256(
            np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
        ).digest()
        if array.nbytes > _LARGE_BYTES:
            _digests[id(array)] = digest
            weakref.finalize(array, _digests.pop, id(array), None)
    return digest


def fingerprint(value: object) -> str:
    """A key that equal values share, in any session.

    `joblib.hash` pickles in pure Python, too slowly for an upload's row names on every rerun.
    """
    stream = io.BytesIO()
    pickler = _ByValue(stream, protocol=5)
    pickler.fast = True  # No memo: it would tell one object used twice from two equal ones.
    pickler.dump(value)
    return hashlib.sha256(stream.getbuffer()).hexdigest()


class ResultCache:
    """Pickled results. The least recently used go first when they exceed `capacity` bytes."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.size = 0
        self._results: OrderedDict[str, bytes] = OrderedDict()

    def get(self, key: str) -> bytes | None:
        if key in self._results:
            self._results.move_to_end(key)
        return self._results.get(key)

    def discard(self, *keys: str) -> None:
        for key in keys:
            if (result := self._results.pop(key, None)) is not None:
                self.size -= len(result) + _ENTRY_BYTES

    def put(self, key: str, result: bytes) -> None:
        """Store a result, unless it alone would overfill the cache."""
        if key in self._results or len(result) + _ENTRY_BYTES > self.capacity:
            return
        self._results[key] = result
        self.size += len(result) + _ENTRY_BYTES
        while self.size > self.capacity:
            self.size -= len(self._results.popitem(last=False)[1]) + _ENTRY_BYTES
