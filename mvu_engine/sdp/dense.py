"""Dense linear algebra for the interior-point solver.

NumPy and SciPy each bundle a BLAS with its own threads, and alternating between them is slower on
two cores than on one. So all products here go through SciPy's. Arrays are C-ordered, and LAPACK
gets their transposes, which costs no copy.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack
from threadpoolctl import ThreadpoolController

_BLOCK = 128


def one_thread() -> AbstractContextManager[object]:
    """Hold the BLAS to a single thread for the length of a `with` block."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right."""
    first, flip_first = (right.T, False) if right.flags.c_contiguous else (right, True)
    second, flip_second = (left.T, False) if left.flags.c_contiguous else (left, True)
    return blas.dgemm(1.0, first, second, trans_a=flip_first, trans_b=flip_second).T


def inner(left: np.ndarray, right: np.ndarray) -> float:
    """Σ left_ij right_ij."""
    return float(blas.ddot(left.ravel(), right.ravel()))


def cholesky(matrix: np.ndarray) -> np.ndarray | None:
    """L, in the lower triangle, of a symmetric matrix; None if it is not positive definite."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
    return None if failed or not np.isfinite(factor[-1, -1]) else factor


def inverse(factor: np.ndarray) -> np.ndarray:
    """(L Lᵀ)⁻¹."""
    result = lapack.dpotri(factor, lower=True)[0].T
    for start in range(0, len(result), _BLOCK):
        block, rest = slice(start, start + _BLOCK), slice(start + _BLOCK, None)
        result[rest, block] = result[block, rest].T
        corner = np.triu(result[block, block])
        result[block, block] = corner + np.triu(corner, 1).T
    return result


def symmetrize(matrix: np.ndarray) -> np.ndarray:
    """(M + Mᵀ) / 2, in place and in blocks that fit the cache."""
    for start in range(0, len(matrix), _BLOCK):
        block, rest = slice(start, start + _BLOCK), slice(start, None)
        mean = matrix[block, rest] + matrix[rest, block].T
        mean *= 0.5
        matrix[block, rest], matrix[rest, block] = mean, mean.T
    return matrix


def symmetric_action(matrix: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """v ↦ M v for a symmetric M."""
    return lambda vector: blas.dsymv(1.0, matrix.T, vector, lower=True)


def longest_step(
    factor: np.ndarray, direction: Callable[[np.ndarray], np.ndarray], steps: int
) -> float:
    """An estimate of the largest α with L Lᵀ + α D ⪰ 0, where `direction` multiplies by D.

    α = −1 / λ_min(L⁻¹ D L⁻ᵀ), by a few Lanczos steps. It may overshoot: check it by Cholesky.
    """
    size = len(factor)
    vectors = np.empty((min(size, steps), size))
    vector = np.random.default_rng(0).standard_normal(size)
    diagonal, below = [], [blas.dnrm2(vector)]
    for count in range(1, len(vectors) + 1):
        vectors[count - 1] = vector / below[-1]
        vector = blas.dtrsv(factor, vectors[count - 1], lower=True, trans=True)
        vector = blas.dtrsv(factor, direction(vector), lower=True)
        known = vectors[:count].T
        overlaps = blas.dgemv(1.0, known, vector, trans=True)
        vector = blas.dgemv(-1.0, known, overlaps, 1.0, vector)
        # Twice: the eigenvalues cluster, so one pass cancels most digits and loses orthogonality.
        vector = blas.dgemv(-1.0, known, blas.dgemv(1.0, known, vector, trans=True), 1.0, vector)
        diagonal.append(overlaps[-1])
        below.append(blas.dnrm2(vector))
        if not below[-1] > 1e-8 * np.abs(overlaps).max():
            break
    if not np.isfinite([*diagonal, *below]).all():
        return 0.0
    values, ritz = linalg.eigh_tridiagonal(np.array(diagonal), np.array(below[1:-1]))
    lowest = values[0] - 0.5 * below[-1] * abs(ritz[-1, 0])
    return float(-1 / lowest) if lowest < 0 else np.inf
