"""The Supervised page's fits, side by side with their scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import jobs
from mvu_app.downloads import download_panel
from mvu_app.features.supervised.experiment import Experiment
from mvu_app.features.supervised.figures import held_out_grid
from mvu_app.features.supervised.target import Target
from mvu_app.features.supervised.tasks import ScoredFit, hold_out, scored
from mvu_app.fits import derived
from mvu_app.ui import forecast, text, theme
from mvu_app.ui.frames import show_frame
from mvu_app.ui.messages import SOLVERS, by_method, ending, shortfall, show_notes
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.explain.cautions import HeldOut, leak_warning
from mvu_engine.registry import METHODS
from mvu_engine.unfolding.supervised.evaluation import SILHOUETTE_ROWS, VOTERS, Split


def side_by_side(data: Dataset, target: Target, experiment: Experiment) -> None:
    """Fit each method in the background, and draw those that have finished with their scores."""
    messages, picture, lines = (st.container(gap="xsmall") for _ in range(3))
    with messages:
        split = split_rows(data, target, experiment)
        fits = {} if split is None else fit_methods(split, experiment, messages, lines)
    if split is None or not fits:
        return
    with messages:
        _caution(data, target, split, fits)
    panels = {_title(method, fit, split.measured): fit for method, fit in fits.items()}
    with picture:
        figure = held_out_grid(panels, split.held, target.color, data.names)
        theme.fill(figure, "supervised")
    with picture, st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(
            f"No fit saw the {split.held.sum():,} held-out rows. Each was placed afterwards, and "
            f"its label predicted from the {VOTERS} nearest training rows. "
            + f"Guessing the commonest class gives {_chance(split):.0%}. " * (not split.measured)
            + experiment.remark,
            width="stretch",
        )
        download_panel(
            data,
            {METHODS[method].title: fit.embedding for method, fit in fits.items()},
            columns={"held_out": split.held},
            snippet=_script(target, experiment, list(fits), data),
            key="supervised",
        )
    _scoreboard(fits, split)
    _notes(fits, data)


def split_rows(data: Dataset, target: Target, experiment: Experiment) -> Split | None:
    """The training and held-out rows, or None until they are chosen."""
    task = (target.X, target.y, experiment.share, experiment.seed, target.measured, data.metric)
    return jobs.background("split", hold_out, *task, label="Holding rows out", estimate=0.1)


def fit_methods(
    split: Split, experiment: Experiment, above: DeltaGenerator, below: DeltaGenerator
) -> dict[str, ScoredFit]:
    """The finished fits. The refusal of a chosen α is drawn `above`, where it cannot be missed."""
    cost = forecast.fit_cost(int((~split.held).sum()), experiment.k, experiment.isometry)
    cost.require()
    seconds = {m: cost.seconds * _relative_time(m, own) for m, own in experiment.arguments.items()}
    if not forecast.agreed(sum(seconds.values()), "Fewer rows, neighbours or methods take less."):
        return {}
    fits, y = {}, split.y[~split.held]
    known: dict[str, Any] = {"color" if split.measured else "labels": y, "metric": split.metric}
    training = Dataset("", "", take_rows(split.X, ~split.held, split.metric), **known)
    with jobs.batch("Fitting"):
        for method, params in experiment.arguments.items():
            with above if params.get("alpha") else below:
                run = experiment.run(method)
                fits[method] = derived(f"supervised:{method}", scored, training, run, split)
    return {method: result for method, result in fits.items() if result is not None}


def _chance(split: Split) -> float:
    if split.measured:
        return 0.0
    return float(np.unique(split.y[split.held], return_counts=True)[1].max() / split.held.sum())


def _caution(data: Dataset, target: Target, split: Split, fits: Mapping[str, ScoredFit]) -> None:
    """Say so if the classes that part in the pictures are no evidence of anything."""
    sizes = int(split.held.sum()), int((~split.held).sum())
    tests = (HeldOut(fit.score, _chance(split), *sizes, split.measured) for fit in fits.values())
    if target.is_label and (leak := leak_warning(data)):
        st.warning(text.markdown(leak))
    elif set(fits) - {"mvu"} and not any(test.beats_chance for test in tests):
        chance = "R² = 0" if split.measured else f"{_chance(split):.0%}"
        st.warning(
            f"**No method predicts the held-out rows clearly better than chance ({chance}).** "
            "Supervised methods can separate even random labels, so the gaps between the training "
            "rows are no evidence of a real difference."
        )


def _relative_time(method: str, arguments: Mapping[str, Any]) -> float:
    """In solves of plain MVU. Finding the largest feasible α is a solve of its own."""
    return 0.1 if METHODS[method].cost == "eigenproblem" else 1 + ("alpha" in arguments)


def _title(method: str, result: ScoredFit, measured: bool) -> str:
    title = METHODS[method].title
    if result.alphas:
        title = f"Class-wise, α = {result.alphas[0]:.3g}"
    if np.isnan(result.score):
        return title
    score = f"R² = {result.score:.2f}" if measured else f"accuracy {result.score:.0%}"
    return f"{title} · {score}".replace("= -", "= −")


def _scoreboard(fits: Mapping[str, ScoredFit], split: Split) -> None:
    rows = []
    for method, fit in fits.items():
        row = {"Method": METHODS[method].title}
        if split.measured:
            row["Held-out R²"] = _figure(fit.score)
        else:
            row["Held-out accuracy"] = f"{fit.score:.1%}"
            row["Silhouette, training"], row["Silhouette, held out"] = map(_figure, fit.silhouettes)
        solver = f"{SOLVERS[fit.report.solver]} · {ending(fit.report)}" if fit.report else ""
        rows.append(row | {"Solver": solver})
    show_frame(pd.DataFrame(rows))
    meaning = (
        "The silhouette runs from −1, classes mixed up, to 1, classes tight and far apart. One "
        f"held-out row is worth {100 / split.held.sum():.2g} points of accuracy."
    )
    if (~split.held).sum() > SILHOUETTE_ROWS:
        meaning += f" **Sampled:** silhouettes are estimates from up to {SILHOUETTE_ROWS:,} rows."
    if split.measured:
        meaning = "R² is 1 for perfect predictions, and 0 or less for no better than the mean."
    st.caption(f"{meaning} Before trusting a small lead, try other splits under **Advanced**.")


def _figure(value: float) -> str:
    return "" if np.isnan(value) else f"{value:z.2f}"


def _notes(fits: Mapping[str, ScoredFit], data: Dataset) -> None:
    notes = {}
    for method, fit in fits.items():
        notes[METHODS[method].title] = own = list(fit.notes)
        if fit.alphas and np.isfinite(fit.alphas[1]):
            own.append(f"This graph allows α up to {fit.alphas[1]:g}.")
        own += shortfall(fit.report.status if fit.report else None)
    show_notes([*by_method(notes), *data.notes])


def _script(target: Target, experiment: Experiment, methods: list[str], data: Dataset) -> str:
    split = f"X, y, share={experiment.share}, seed={experiment.seed}, measured={target.measured}"
    split += f", metric={data.metric!r}" * (data.metric != "euclidean")
    lines = [
        "from mvu_engine.unfolding.supervised import evaluation",
        "",
        target.source,
        f"split = evaluation.Split.of({split})",
        "embeddings = {}",
    ]
    for method in methods:
        call = experiment.run(method).source(data)
        lines.append(f"embeddings[{METHODS[method].title!r}] = split.embed({call})")
    lines += [
        "for name, embedding in embeddings.items():",
        "    print(name, split.score(embedding))",
    ]
    return "\n".join(lines)
