"""The Out-of-sample page's tabs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import jobs, text, theme
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.figures.out_of_sample import placement_grid, validation_figure
from mvu_app.tasks import out_of_sample as tasks
from mvu_app.tasks.out_of_sample import Fit, Recipe
from mvu_engine.datasets import Dataset
from mvu_engine.out_of_sample.base import FAR
from mvu_engine.out_of_sample.holdout import Placement, align_refit, relative_error
from mvu_engine.sdp import estimate_cost
from mvu_engine.tables import Prepared, Table, prepare, wording
from mvu_engine.tables.preparation import Preparation

TITLES = {"eigenfunctions": "Eigenfunctions", "kernel_mapping": "Kernel mapping"}
WIDTH_NAMES = {"eigenfunctions": "Bandwidth", "kernel_mapping": "γ"}


@dataclass(frozen=True)
class Settings:
    """k, and by map its width. None is for validation to choose."""

    k: int
    widths: Mapping[str, float | None]
    eta: float | None

    def recipe(self, kind: str, X: np.ndarray, fit: Fit) -> Recipe:
        points, Y = X[~fit.held][fit.distinct], fit.embedding[fit.distinct]
        return Recipe(kind, points, Y, self.k, self.widths[kind], self.eta)


def held_out_tab(data: Dataset, settings: Settings, share: float, seed: int) -> None:
    with jobs.batch("Unfolding and placing"):
        trained = _fit("training", data.X, settings.k, share, seed)
        refit = _fit("all", data.X, settings.k)
        if trained is None:
            return
        placed = {kind: _place(kind, data, trained, settings, data.X[trained.held]) for kind in TITLES}
    placements = {kind: placement for kind, placement in placed.items() if placement is not None}
    if refit is None or not placements:
        return

    held, Y = trained.held, trained.embedding
    target = align_refit(refit.embedding, Y, held)
    errors = {kind: relative_error(it.coordinates, target[held], Y) for kind, it in placements.items()}
    panels = {f"{TITLES[kind]} · error {errors[kind]:.2%}": it for kind, it in placements.items()}
    names = _row_names(data)[held]
    theme.show(placement_grid(Y, panels, names, target[held]), "placed")
    st.caption(
        f"MVU learnt from {len(Y):,} rows, and each map placed the other {held.sum():,}. The error "
        "is their RMS distance from a refit on all rows, as a share of the embedding's RMS radius. "
        f"The refit also moves the training rows, by {relative_error(Y, target[~held], Y):.2%}, "
        "which no map can foresee."
    )
    rows = [
        {
            "Method": TITLES[kind],
            "Error": f"{errors[kind]:.2%}",
            "Time to place": _time(it.placing_seconds),
            "Time to tune, once": _time(it.tuning_seconds),
            "Settings": _settings(kind, it),
        }
        for kind, it in placements.items()
    ]
    rows.append({"Method": "Full refit", "Time to place": _time(refit.seconds)})
    st.dataframe(pd.DataFrame(rows).fillna(""), hide_index=True)
    far = next(iter(placements.values())).far
    _flag(far, names)
    _notes(trained, refit)
    embeddings = {TITLES[kind]: it.coordinates for kind, it in placements.items()}
    download_panel(
        data,
        embeddings | {"Refit": target[held]},
        rows=np.flatnonzero(held),
        columns={"far": far},
        key="held_out",
    )


def tuning_tab(data: Dataset, k: int, share: float, seed: int) -> None:
    free, curves = Settings(k, dict.fromkeys(TITLES), None), {}
    with jobs.batch("Unfolding and validating"):
        if (trained := _fit("training", data.X, k, share, seed)) is None:
            return
        for kind, title in TITLES.items():
            recipe = free.recipe(kind, data.X, trained)
            grid = jobs.background(f"validate:{kind}", tasks.validate, recipe, label=title)
            if grid is not None:
                curves[title] = WIDTH_NAMES[kind], grid
    if curves:
        theme.show(validation_figure(curves), "validation")
        st.caption(
            "Each map is rebuilt without some training rows and asked where they belong. Too "
            "narrow a kernel leaves gaps between rows; too wide a one blurs the folds together, "
            "unless η is tiny. Widths are in units of the distance to the k-th neighbour."
        )


def new_rows_tab(data: Dataset, settings: Settings, kind: str, table: Table | None) -> None:
    new = None
    try:
        new = None if table is None else _matched(data, table)
    except ValueError as error:
        st.error(text.markdown(f"The new rows do not match the data. {error}"))
    if (fit := _fit("all", data.X, settings.k)) is None:
        return
    if (placed := _place(kind, data, fit, settings, new and new.dataset.X)) is None:
        return

    count, columns = len(placed.far), feature_columns(data)
    names = _row_names(new.dataset) if new else np.array([f"Example {i + 1}" for i in range(count)])
    title = f"{wording.count(count, 'new row' if new else 'made-up row')} · {TITLES[kind]}"
    theme.show(placement_grid(fit.embedding, {title: placed}, names), "placed")
    with st.container(horizontal=True, vertical_alignment="center"):
        words = f"{_settings(kind, placed)}. {' '.join(new.dataset.notes) if new else ''}"
        if new is None:
            listed = wording.listing(map(wording.quote, columns), len(columns))
            words = f"To place your own rows, upload them in the sidebar with the columns {listed}."
        st.caption(text.markdown(words), width="stretch")
        if new is not None:
            extra = {"far": placed.far}
            download_panel(new, {"MVU": placed.coordinates}, columns=extra, key="new_rows")
    _flag(placed.far, names)
    _notes(fit)


def _matched(data: Dataset, table: Table) -> Prepared:
    """The table's rows with the data's columns, found by name and scaled as the data was."""
    if isinstance(data.source, Preparation):
        return data.source.apply(table)
    new = prepare(table, feature_columns(data), names=table.names, scaling="none")
    note = "Values are taken as they stand, on the scale of this data set's own download."
    return replace(new, dataset=replace(new.dataset, notes=(*new.dataset.notes[1:], note)))


def _fit(slot: str, X: np.ndarray, k: int, *split: float) -> Fit | None:
    seconds = estimate_cost(len(X), round(0.6 * len(X) * k)).seconds
    label = f"Unfolding {slot} rows"
    return jobs.background(f"fit:{slot}", tasks.fit, X, k, *split, label=label, estimate=seconds)


def _place(
    kind: str, data: Dataset, fit: Fit, settings: Settings, X_new: np.ndarray | None
) -> Placement | None:
    recipe = settings.recipe(kind, data.X, fit)
    return jobs.background(f"place:{kind}", tasks.place, recipe, X_new, label=TITLES[kind])


def _row_names(data: Dataset) -> np.ndarray:
    if data.names is not None:
        return np.asarray(data.names)
    return np.char.add("Row ", np.arange(1, len(data.X) + 1).astype(str))


def _settings(kind: str, placement: Placement) -> str:
    return f"{WIDTH_NAMES[kind]} = {placement.width:g}, η = {placement.eta:g}"


def _time(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else text.duration(seconds)


def _flag(far: np.ndarray, names: np.ndarray) -> None:
    if count := int(far.sum()):
        listed = wording.listing((text.shorten(name) for name in names[far]), count)
        st.warning(
            f"Far from the training data: {count:,} of {len(far):,} rows ({text.markdown(listed)})."
            f" The nearest training row is over {FAR:g} times the local spacing away, so their "
            "coordinates are guesses."
        )


def _notes(*fits: Fit) -> None:
    notes = [note for fit in fits for note in fit.notes]
    notes += [fit.report.message for fit in fits if fit.report.status != "optimal"]
    if notes:
        st.caption(text.markdown(" ".join(dict.fromkeys(notes))))
