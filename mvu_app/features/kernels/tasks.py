"""The Unified kernels page's work: one method's kernel, the order of its rows, and projections."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.registry import METHODS
from mvu_engine.teaching.inspection import manifold_order
from mvu_engine.teaching.printed.spectral import printed_diffusion, printed_isomap
from mvu_engine.validation import Matrix

_WHOLE_KERNEL_ROWS = 2_000
LEARNT_RANK = 40  # components that stand in for a larger learnt kernel


@dataclass(frozen=True)
class KernelFit:
    """One method's result.

    embedding: (n, 2). leading: the largest eigenvalues. negative: the most negative ones.
    block: (m, m) the centred kernel among the rows that were asked for.
    view: the heading of the embedding.
    """

    embedding: np.ndarray
    leading: np.ndarray
    negative: np.ndarray
    block: np.ndarray
    notes: tuple[str, ...]
    view: str = "Embedding"


@dataclass(frozen=True)
class Projection:
    """embedding: (n, 2). eigenvalues: descending."""

    embedding: np.ndarray
    eigenvalues: np.ndarray
    notes: tuple[str, ...]


def from_formula(
    progress: Progress, X: Matrix, method: str, arguments: dict[str, Any], rows: np.ndarray
) -> KernelFit:
    """A method whose kernel is given by a formula."""
    model = METHODS[method].build(**arguments).fit(X)
    spectrum = model.eigenvalues_[:10], model.negative_eigenvalues(3)
    return KernelFit(model.embedding_, *spectrum, model.kernel_among(rows), tuple(model.notes_))


def learn(
    progress: Progress, X: Matrix, method: str, arguments: dict[str, Any], rows: np.ndarray
) -> KernelFit:
    """A variant of MVU, whose kernel is learnt."""
    model = METHODS[method].build(LEARNT_RANK, **arguments).fit(X, callback=progress.callback)
    block, notes = learnt_block(model, rows)
    return KernelFit(
        model.embedding_[:, :2], model.eigenvalues_[:10], np.empty(0), block, tuple(notes)
    )


def learnt_block(model: Any, rows: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The kernel among `rows` of a model with `LEARNT_RANK` components, and the fit's notes."""
    notes, factor = list(model.notes_), model.embedding_[rows]
    if len(model.embedding_) <= _WHOLE_KERNEL_ROWS:
        block = model.kernel_[np.ix_(rows, rows)]
    else:
        block = factor @ factor.T
        notes.append(f"The learnt kernel is drawn from its leading {LEARNT_RANK} components.")
    if model.report_.status not in ("optimal", "settled"):
        notes.append(f"The learnt kernel is not proven optimal. {model.report_.message}")
    return block, notes


def as_printed(
    progress: Progress, X: Matrix, method: str, arguments: dict[str, Any], rows: np.ndarray
) -> KernelFit:
    """The diffusion map or Isomap, as the survey prints it."""
    result = (printed_isomap if method == "isomap" else printed_diffusion)(X, **arguments)
    values, view = result.eigenvalues, "Embedding"
    negative = values[values < -1e-10 * np.abs(values).max()][::-1]
    if method == "isomap":
        view = f"Imaginary coordinates: the first {min(2, len(negative))} of {len(negative):,}"
    block = result.kernel[np.ix_(rows, rows)]
    return KernelFit(result.embedding, values[:10], negative[:3], block, (), view)


def order(progress: Progress, X: Matrix, k: int, metric: str, rows: np.ndarray) -> np.ndarray:
    """(m,) the permutation that puts `rows` in order along the manifold."""
    return np.argsort(np.argsort(manifold_order(X, k, metric=metric))[rows])


def project(
    progress: Progress,
    X: Matrix,
    method: str,
    arguments: dict[str, Any],
    labels: np.ndarray | None,
) -> Projection:
    """A generalised embedding."""
    model = METHODS[method].build(**arguments).fit(X, labels)
    return Projection(model.embedding_, model.eigenvalues_[:2], tuple(model.notes_))
