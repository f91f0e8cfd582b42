"""The same descent with its steps taken by descent.c."""

import ctypes
from pathlib import Path

import numpy as np

from mvu_engine import compiled
from mvu_engine.sdp.low_rank.descent import MEMORY, Descent

_SOURCE = Path(__file__).with_name("descent.c")
_BLOCKS = (1, 2, 3, 4, 6, 8)  # the widths of U, in eights, that descent.c is compiled for
_WORK_PER_CALL = 3e8  # entries read, about 0.1 s: Python handles Ctrl+C between calls


def is_compiled() -> bool:
    """Whether descent.c was built. If not, the NumPy descent runs."""
    return compiled.load(_SOURCE) is not None


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class _State(ctypes.Structure):
    """The struct `Descent` of descent.c."""

    _fields_ = (
        *_fields(ctypes.c_int64, "size blocks n_constraints"),
        *_fields(ctypes.c_void_p, "starts columns values groups coefficients"),
        *_fields(ctypes.c_void_p, "springs floors excess linear quadratic"),
        ("factor_size", ctypes.c_int64),
        *_fields(ctypes.c_void_p, "places factor_starts factor_rows factor_values inverse_pivots"),
        *_fields(ctypes.c_void_p, "work U sums gradient steps changes"),
        ("curvatures", ctypes.c_double * (MEMORY + 1)),
        ("scaling", ctypes.c_double),
        *_fields(ctypes.c_int64, "slot remembered"),
    )


class CompiledDescent(Descent):
    """`U` and the excess are views of the arrays that the C code changes."""

    def run(self, steps: int) -> None:
        library = compiled.load(_SOURCE)
        assert library is not None
        for done in range(0, steps, self._steps_per_call):
            count = min(self._steps_per_call, steps - done)
            library.descend(ctypes.byref(self._state), count)

    def _prepare(self) -> None:
        functions, factor = self.form.sums_of_squares, self.form.preconditioner(self._weights)
        (size, rank), count = self.U.shape, len(self._excess)
        blocks = next(blocks for blocks in _BLOCKS if 8 * blocks >= rank)
        width = 8 * blocks
        U = _aligned((size, width), np.float64)
        U[:, :rank] = self.U
        by_constraint = np.zeros((5, count + 4))
        by_constraint[:3, :count] = self._springs, self._floors, self._excess
        springs, floors, excess, linear, quadratic = by_constraint
        self.U, self._excess = U[:, :rank], excess[:count]
        self._arrays = {
            "starts": functions.rows.indptr.astype(np.int32, copy=False),
            "columns": functions.rows.indices.astype(np.int32, copy=False),
            "values": functions.rows.data,
            "groups": functions.groups.astype(np.int32, copy=False),
            "coefficients": functions.coefficients,
            "springs": springs,
            "floors": floors,
            "excess": excess,
            "linear": linear,
            "quadratic": quadratic,
            "places": factor.places.astype(np.int32),
            "factor_starts": factor.lower.indptr.astype(np.int32, copy=False),
            "factor_rows": factor.lower.indices.astype(np.int32, copy=False),
            "factor_values": _single(factor.lower.data),
            "inverse_pivots": _single(1 / factor.pivots),
            "work": _aligned((len(factor.pivots), width), np.float32),
            "U": U,
            "sums": _aligned((size, width), np.float64),
            "gradient": _aligned((size, width), np.float32),
            "steps": _aligned((MEMORY + 1, size, width), np.float32),
            "changes": _aligned((MEMORY + 1, size, width), np.float32),
        }
        addresses = {name: array.ctypes.data for name, array in self._arrays.items()}
        self._state = _State(
            size, blocks, count, factor_size=len(factor.pivots), scaling=1.0, **addresses
        )
        work = width * (2 * factor.lower.nnz + 8 * functions.rows.nnz + 40 * size)
        self._steps_per_call = max(1, int(_WORK_PER_CALL / work))


def _aligned(shape: tuple[int, ...], dtype: type[np.floating]) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    count = int(np.prod(shape))
    buffer = np.zeros(count + 16, dtype)
    skip = -buffer.ctypes.data % 64 // buffer.itemsize
    return buffer[skip : skip + count].reshape(shape)


def _single(values: np.ndarray) -> np.ndarray:
    """In single precision, less the tiny entries: subnormal products can be very slow."""
    single = values.astype(np.float32)
    single[np.abs(single) < 1e-20] = 0
    return single
