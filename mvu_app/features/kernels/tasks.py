"""The Unified kernels page's work: one method's kernel, the order of its rows, and projections."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.teaching.inspection import manifold_order
from mvu_engine.teaching.printed.spectral import printed_diffusion, printed_isomap
from mvu_engine.validation import Matrix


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


def of_formula(model: Any, rows: np.ndarray) -> KernelFit:
    """A method whose kernel is given by a formula."""
    spectrum = model.eigenvalues_[:10], model.negative_eigenvalues(3)
    return KernelFit(model.embedding_, *spectrum, model.kernel_among(rows), tuple(model.notes_))


def of_learnt(model: Any, rows: np.ndarray) -> KernelFit:
    """A variant of MVU, whose kernel is learnt."""
    notes = list(model.notes_)
    if model.report_.status not in ("optimal", "settled"):
        notes.append(f"The learnt kernel is not proven optimal. {model.report_.message}")
    spectrum = model.eigenvalues_[:10], np.empty(0)
    return KernelFit(model.embedding_[:, :2], *spectrum, model.kernel_among(rows), tuple(notes))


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


def projection(model: Any) -> Projection:
    """A generalised embedding."""
    return Projection(model.embedding_, model.eigenvalues_[:2], tuple(model.notes_))
