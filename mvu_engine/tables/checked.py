"""Taking values from a stored file, which may have been cut or edited."""

from typing import Any

import numpy as np

Json = dict[str, Any]
Arrays = dict[str, np.ndarray]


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
