"""The controls that the Supervised page's tabs share, and what they ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mvu_app.ui import controls
from mvu_engine.datasets import Dataset
from mvu_engine.registry import METHODS
from mvu_engine.run import Run

VARIANTS = [
    name
    for name, method in METHODS.items()
    if method.has_report and method.needs in ("labels", "side_information")
]
ALPHAS = (0.0, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 10.0)
BANDWIDTHS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)
EXAMPLE, SEED = "similar_digits", 4
_PICKED = f"**The split's seed, {SEED}, was picked** as a typical one: others can rank differently."


@dataclass(frozen=True)
class Experiment:
    """The methods by name with their further `arguments`, and the split.

    `remark` is Markdown about the split, shown under the picture.
    """

    arguments: Mapping[str, dict[str, Any]]
    k: int
    share: float
    seed: int
    isometry: str
    remark: str = ""

    def run(self, method: str) -> Run:
        return Run(method, **self.arguments[method]).with_k(self.k)


def experiment_controls(
    data: Dataset, variants: Sequence[str], measured: bool = False
) -> Experiment:
    """Draw the controls of MVU and these variants. The labels are classes, unless `measured`."""
    own: dict[str, dict[str, Any]] = {method: {} for method in ("mvu", *variants)}
    k = controls.neighbors(data)
    if "classwise" in variants:
        alpha = controls.steps(
            "Class distance, α",
            "alpha",
            ALPHAS,
            0.0,
            format_func=lambda value: f"{value:g}" if value else "Auto",
            help="For class-wise unfolding. Auto is halfway from 1 to the largest feasible α.",
        )
        own["classwise"]["alpha"] = alpha or None
    if "colored" in variants:
        own["colored"]["label_kernel"] = "rbf" if measured else "delta"
    with st.expander("Advanced"):
        if measured:
            own["colored"]["bandwidth"] = controls.steps(
                "Bandwidth, σ", "bandwidth", BANDWIDTHS, 1.0, help="In standard deviations of z."
            )
        share = controls.slider("Rows held out", "held", 10, 50, 25, 5, format="%d%%") / 100
        seed = controls.number("Seed of the split", "split", 0, 999_999, 0 if measured else SEED)
        isometry = controls.choice(
            "Edge lengths (isometry)",
            "isometry",
            {"soft": "Soft", "equal": "Equal", "at_most": "At most"},
        )
    arguments = {method: params | {"isometry": isometry} for method, params in own.items()}
    remark = _PICKED * ((data.name, seed) == (EXAMPLE, SEED))
    return Experiment(arguments, k, share, seed, isometry, remark)
