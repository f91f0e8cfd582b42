"""The Out-of-sample page's tab on how each map's settings are chosen."""

import streamlit as st

from mvu_app import jobs
from mvu_app.downloads import download_panel
from mvu_app.features.out_of_sample import learnt, script, tasks
from mvu_app.features.out_of_sample.figures import validation_figure
from mvu_app.features.out_of_sample.settings import TITLES, WIDTH_NAMES, split_controls
from mvu_app.features.out_of_sample.tasks import MapSettings
from mvu_app.ui import controls
from mvu_engine.datasets import Dataset
from mvu_engine.out_of_sample.holdout import held_out_rows


def show(data: Dataset) -> None:
    """Each map's validation error at every width and η."""
    with st.sidebar:
        k, (share, seed) = controls.neighbors(data), split_controls()
    if not learnt.may_start(data, run := learnt.run_for(data, k)):
        return
    settings = {title: MapSettings(kind, k, data.metric) for kind, title in TITLES.items()}
    with jobs.batch("Unfolding and validating"):
        trained = learnt.learn(data, run, held_out_rows(data.X, share, seed, metric=data.metric))
        if trained is None:
            return
        grids = {
            title: jobs.background(it.kind, tasks.validate, it, *trained.training, label=title)
            for title, it in settings.items()
        }
    curves = {title: (WIDTH_NAMES[settings[title].kind], it) for title, it in grids.items() if it}
    if len(curves) < len(settings):
        return
    with learnt.picture(
        validation_figure(curves),
        "Each map is rebuilt without some training rows, and then places them. Too narrow a "
        "kernel leaves gaps between rows. Too wide a one blurs the folds together, unless η is "
        "tiny.",
    ):
        code = script.validation(run.source(data), settings, share, seed)
        download_panel(data, {}, snippet=code, key="validation")
    learnt.notes(data, run, trained)
