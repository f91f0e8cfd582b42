"""Values for a stored file, and from one, which may have been cut or edited."""

from collections.abc import Mapping
from typing import Any

import numpy as np

Json = dict[str, Any]
Arrays = dict[str, np.ndarray]


def plain(value: Any) -> Any:
    """`value` in the types of JSON."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def require(holds: Any, what: str) -> None:
    if not holds:
        raise ValueError(f"Expected {what}.")


def one(value: Any, kind: type) -> Any:
    """`value`, which JSON must have given as a `kind`. True is no whole number."""
    if type(value) is not kind:
        raise TypeError(f"Expected {kind.__name__}, not {type(value).__name__}.")
    return value


def list_of(values: Any, kind: type, length: int | None = None) -> list[Any]:
    require(length in (None, len(one(values, list))), f"a list of {length}")
    return [one(value, kind) for value in values]


def array_of(array: np.ndarray, kinds: str, *shape: int | None) -> np.ndarray:
    """`array`, whose dtype must be of one of NumPy's `kinds`. None stands for any length."""
    fits = array.ndim == len(shape) and all(
        wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=True)
    )
    require(fits and array.dtype.kind in kinds, f"an array of shape {shape}")
    return array
