"""Checks on data and arguments. Each failure is an InputError that names cause and remedy."""

import os
from collections.abc import Collection
from dataclasses import is_dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import psutil
from numpy.typing import ArrayLike
from scipy import sparse

from mvu_engine.errors import InputError, TooLargeError

if TYPE_CHECKING:
    from sklearn.utils import Tags

# Squared distances, and sums of them, must stay within double precision.
LARGEST_VALUE = 1e100
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

Matrix: TypeAlias = np.ndarray | sparse.csr_array


def as_matrix(X: ArrayLike | Matrix) -> Matrix:
    """X in float64: an array or, if X is sparse, CSR with sorted indices and no stored zeros."""
    if not sparse.issparse(X):
        refuse_masked("X", X)
        return np.asarray(X, dtype=np.float64)
    rows = sparse.csr_array(X, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    if max(rows.nnz, *rows.shape) < 2**31:  # scikit-learn's distances take only these
        rows.indices, rows.indptr = rows.indices.astype(np.int32), rows.indptr.astype(np.int32)
    return rows


def dense(X: Any) -> np.ndarray:
    """X as an array. A sparse X is filled in, unless that would not fit in memory."""
    if not sparse.issparse(X):
        return np.asarray(X)
    if (entries := np.prod(X.shape, dtype=float)) > 1e7:
        what = f"Filling in the zeros of {' × '.join(f'{size:,}' for size in X.shape)} sparse data"
        require_memory(8 * entries, what, "PCA, MVU and the other graph methods keep it sparse.")
    return X.toarray()


def stored_values(X: Any) -> np.ndarray:
    """Every value of a dense X; those that are not zero of a sparse one."""
    return X.data if sparse.issparse(X) else X


def refuse_masked(name: str, values: Any) -> None:
    """NumPy's conversions drop a mask in silence, which would bring the hidden values into use."""
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        rows = np.unique(np.nonzero(np.atleast_1d(values.mask))[0])
        raise InputError(
            f"{name} has masked values in {rows.size:,} of its rows, first at index {rows[0]}. "
            f"Drop those rows, or say what stands in for the values with {name}.filled(...)."
        )


def rows_of(estimator: Any, X: Any) -> Any:
    """The rows of a `Dataset` or `Prepared`, which must have the estimator's metric; or else X."""
    data: Any = getattr(X, "dataset", X) if is_dataclass(X) else None
    if data is None or not hasattr(data, "X"):
        return X
    if data.metric != (own := getattr(estimator, "metric", "euclidean")):
        remedy = "Prepare the data for that metric"
        if "metric" in estimator.get_params(deep=False):
            remedy = f"Give it metric={data.metric!r}"
        if data.metric != "precomputed":
            remedy += f", or pass the data's X to measure its rows as {own!r}"
        raise InputError(
            f"The data has the metric {data.metric!r}, but this {type(estimator).__name__} uses "
            f"{own!r}. {remedy}."
        )
    return data.X


def check_points(estimator: Any, X: Any, reset: bool = True, *, allow_nan: bool = False) -> Matrix:
    """X as finite (n, d) float64 rows. `reset` is True in `fit` and False in `transform`.

    Sparse rows stay sparse. They are taken if the estimator's tag `input_tags.sparse` is set.
    With `allow_nan`, blanks pass, and masked values become blanks.
    """
    # Imported here, so that the server can ask for its memory budget and start without them.
    from sklearn.utils import get_tags
    from sklearn.utils.validation import validate_data

    X, tags = rows_of(estimator, X), get_tags(estimator).input_tags
    if allow_nan and np.ma.isMaskedArray(X):
        X = np.ma.filled(X.astype(float), np.nan)
    refuse_masked("X", X)
    if sparse.issparse(X) and not (tags.sparse or tags.pairwise):
        raise InputError(f"{type(estimator).__name__} cannot take sparse data. Pass X.toarray().")
    try:
        points = validate_data(
            estimator, X, reset=reset, accept_sparse="csr", dtype=float, ensure_all_finite=False
        )
    except ValueError as error:
        raise InputError(str(error)) from error
    points = as_matrix(points)
    values = stored_values(points)
    values = values[~np.isnan(values)] if allow_nan else values
    if not -LARGEST_VALUE <= values.min(initial=0) <= values.max(initial=0) <= LARGEST_VALUE:
        _refuse_values(points, allow_nan)
    if reset and points.shape[0] < 2:
        raise InputError("X has only 1 sample. An embedding needs at least two different rows.")
    return points


def with_metric_tags(tags: "Tags", metric: str) -> "Tags":
    """scikit-learn's tags for an estimator that takes sparse rows, or else dense distances."""
    tags.input_tags.pairwise = tags.input_tags.positive_only = metric == "precomputed"
    tags.input_tags.sparse = metric != "precomputed"
    return tags


def _refuse_values(X: Matrix, allow_nan: bool) -> None:
    entries = sparse.coo_array(X)
    for fault, is_faulty, remedy in (
        ("NaN", np.isnan, "Drop those rows or impute the missing values"),
        ("infinity", np.isinf, "Drop those rows or replace the values"),
        (f"values beyond ±{LARGEST_VALUE:g}", lambda v: abs(v) > LARGEST_VALUE, "Rescale the data"),
    ):
        rows = np.unique(entries.row[is_faulty(entries.data)])
        if rows.size and not (allow_nan and fault == "NaN"):
            raise InputError(
                f"X contains {fault} in {rows.size} of its {X.shape[0]} rows, "
                f"first at index {rows[0]}. {remedy}."
            )


def check_count(name: str, value: Any, minimum: int = 1) -> int:
    """`value` as an int of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_positive(name: str, value: Any) -> float:
    """`value` as a finite float above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise InputError(f"{name} must be a number above zero, not {value!r}.")
    return float(value)


def check_fraction(name: str, value: Any) -> float:
    """`value` as a float from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)


def check_choice(name: str, value: Any, options: Collection[Any]) -> None:
    """Refuse a `value` that is not among `options`."""
    if value not in list(options):
        listed = ", ".join(map(repr, options))
        raise InputError(f"{name} must be one of {listed}, not {value!r}.")


def memory_budget() -> float:
    """Bytes that one computation may plan to use: MVU_MEMORY_GB, or half the machine's."""
    if setting := os.environ.get("MVU_MEMORY_GB"):
        try:
            return check_positive("MVU_MEMORY_GB", float(setting)) * 1e9
        except ValueError:
            raise InputError(
                f"MVU_MEMORY_GB must be a number of gigabytes above zero, not {setting!r}."
            ) from None
    total = psutil.virtual_memory().total
    for limit in map(Path, _CONTAINER_LIMITS):
        if limit.is_file() and (text := limit.read_text().strip()).isdigit():
            total = min(total, int(text))
    return total / 2


def require_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Decline at once what cannot fit. `what` opens a sentence; `remedy` is a whole one."""
    budget = memory_budget()
    if n_bytes > budget:
        raise TooLargeError(
            f"{what} would need about {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {budget / 1e9:,.1f} GB is the limit here. {remedy}"
        )


def require_components(n_rows: int, n_components: int) -> None:
    """Decline more components than the eigensolver has memory for."""
    what = f"Finding {n_components:,} components of {n_rows:,} rows"
    require_memory(64.0 * n_rows * n_components, what, "Lower n_components.")
