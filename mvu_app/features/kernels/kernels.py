"""What the tabs that show kernels share: their controls, their fits, downloads and notes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from mvu_app import fits, jobs
from mvu_app.charts.embedding import drawn_rows, lined_up
from mvu_app.downloads import download_panel
from mvu_app.features.kernels import tasks
from mvu_app.features.kernels.notes import FORMULAS
from mvu_app.features.kernels.tasks import KernelFit
from mvu_app.ui import controls
from mvu_app.ui.messages import show_notes
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.graph.space import Space
from mvu_engine.registry import METHODS, mvu_for
from mvu_engine.run import Run

KERNEL_ROWS = 400
"""Rows of a kernel that are drawn and aligned."""
_QUICK_ROWS = 1_500


@dataclass(frozen=True)
class KernelSettings:
    """The data, k, and any further arguments of each method."""

    data: Dataset
    k: int
    extras: dict[str, dict[str, Any]]

    @classmethod
    def of_every_kernel(cls, data: Dataset) -> "KernelSettings":
        """Draw the controls of all the kernels, and read them."""
        k = controls.neighbors(data)
        with st.expander("Diffusion and RBF"):
            return cls(data, k, {method: own_arguments(data, method) for method in FORMULAS})

    @property
    def learnt(self) -> str:
        """The method whose kernel is learnt."""
        return mvu_for(self.data.n_rows)

    @property
    def rows(self) -> np.ndarray:
        return drawn_rows(self.data.n_rows, KERNEL_ROWS)

    @property
    def sampling(self) -> str:
        """A sentence if only some rows of each kernel are shown."""
        size = self.data.n_rows
        return f"Kernels are shown on {KERNEL_ROWS} random rows of {size:,}." * (size > KERNEL_ROWS)

    def run(self, method: str) -> Run:
        return Run(method, **self.extras.get(method, {})).with_k(self.k)


def own_arguments(data: Dataset, method: str) -> dict[str, Any]:
    """Draw the controls that only this kernel has, and read them."""
    if method == "diffusion":
        times = [1, 2, 4, 8, 16, 32, 64, 128, 256]
        walk = "Steps of the random walk."
        density = "At 0 the walk stays longer where points are dense. At 1 density has no effect."
        return {
            "t": controls.steps("Diffusion time, t", "t", times, 8, help=walk),
            "alpha": controls.slider(
                "Density correction, α", "alpha", 0.0, 1.0, 1.0, 0.1, help=density
            ),
        }
    if method == "rbf":
        factors = [0.01, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0]
        width = "A larger γ gives a narrower kernel."
        factor = controls.steps("RBF γ × total variance", "gamma", factors, 1.0, help=width)
        return {} if factor == 1 else {"gamma": factor / _total_variance(data)}
    return {}


def fit_kernels(
    settings: KernelSettings, methods: Iterable[str], ordered: bool = True
) -> tuple[dict[str, KernelFit], np.ndarray | None]:
    """The results so far, by method, and the order in which to draw `settings.rows`."""
    data, rows = settings.data, settings.rows
    quick = 1.0 if data.n_rows <= _QUICK_ROWS else None
    found, order = {}, None
    with st.container(), jobs.batch("Building kernels"):
        if ordered:
            label, graph = "Ordering the rows", (data.X, settings.k, data.metric, rows)
            order = jobs.background("order", tasks.order, *graph, label=label, estimate=quick)
        for method in methods:
            run = settings.run(method)
            if not run.entry.has_report:
                found[method] = fits.derived(method, tasks.of_formula, data, run, rows)
            elif learnt := fits.fit(method, data, run):
                found[method] = tasks.of_learnt(learnt.model, rows)
    return {method: fit for method, fit in found.items() if fit}, order


def aligned(settings: KernelSettings, done: dict[str, KernelFit]) -> dict[str, KernelFit]:
    """The fits by title, with their embeddings rotated to match."""
    embeddings = {method: fit.embedding for method, fit in done.items()}
    turned = lined_up(embeddings, settings.data.truth, settings.learnt)
    return {METHODS[m].title: replace(fit, embedding=turned[m]) for m, fit in done.items()}


def downloads_and_notes(
    settings: KernelSettings,
    done: dict[str, KernelFit],
    kernel: Callable[[], np.ndarray] | None = None,
) -> None:
    if done:
        calls = {METHODS[m].title: settings.run(m) for m in done}
        embeddings = {METHODS[m].title: fit.embedding for m, fit in done.items()}
        download_panel(settings.data, embeddings, kernel=kernel, snippet=calls, key="kernels")
    show_notes([*settings.data.notes, *(note for fit in done.values() for note in fit.notes)])


def _total_variance(data: Dataset) -> float:
    """Half the mean squared distance, in the data's metric, among up to 1,000 rows."""
    space = Space.of(take_rows(data.X, drawn_rows(data.n_rows, 1_000), data.metric), data.metric)
    return float(space.squared_to(space.data).mean()) / 2 or 1.0
