"""One method at several values of a setting, beside a curve of its quality."""

from collections.abc import Mapping

import streamlit as st

from mvu_app import questions
from mvu_app.features.compare import panels
from mvu_app.features.compare.figures import quality_curve
from mvu_app.ui import controls, theme, url
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.quality import MEASURES
from mvu_engine.registry import METHODS, mvu_for
from mvu_engine.run import Run
from mvu_engine.settings import Setting, as_text
from mvu_engine.wording import distinct_names

KEY = "sweep_embeddings"
_KS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 50, 100, 200)


def choose(data: Dataset) -> tuple[Setting, dict[str, Run | None]]:
    """The sweep's controls. The setting that it varies, and by title each of its runs."""
    linked = Run.from_link(url.read("method") or "")
    url.write("method", str(linked) if linked else None)
    # The panels of the first tab are offered too, with the settings that they have there.
    named = [*METHODS, *panels.listed([], {}), *filter(None, [url.read("method")])]
    runs = {name: Run(name) for name in named if any(it.is_number for it in Run(name).offered)}
    labels = dict(zip(runs, distinct_names([*map(panels.label_of, runs.values())]), strict=True))
    run = runs[controls.choice("Method", "method", labels, mvu_for(data.n_rows), before=_restart)]
    numbers = {it.key: it for it in run.offered if it.is_number}
    labels = {key: it.label for key, it in numbers.items()}
    setting = numbers[controls.choice("Setting", "setting", labels, before=_restart)]

    is_k = setting.key == "k"
    possible = [it for it in setting.values if not is_k or (it in _KS and it < data.n_rows)]
    values = {as_text(value): value for value in possible}
    usual = [text for text, value in values.items() if value in setting.sweep] or [*values]
    label, name = f"Values of {setting.label}", "ks" if is_k else "values"
    chosen = controls.choices(label, name, [*values], usual, style="buttons")
    swept = sorted(values[text] for text in chosen)
    return setting, {setting.phrase(it): Run(run, **{setting.name: it}) for it in swept}


def draw(selection: questions.Selection, results: Mapping[str, Result], setting: Setting) -> str:
    """Draw the embeddings beside their quality curve, and return the measure that it shows."""
    data = selection.data
    unknown = {"disparity": data.truth is None, "label_accuracy": data.labels is None}
    with st.sidebar:
        titles = {name: about.title for name, about in MEASURES.items() if not unknown.get(name)}
        measure = controls.choice("Quality measure", "measure", titles, "disparity")
    swept = [result.settings[setting.name] for result in results.values()]
    values = [it.scores.values.get(measure) if it.scores else None for it in results.values()]
    figure = quality_curve(swept, values, MEASURES[measure], setting)
    questions.show(selection, KEY, beside=lambda: theme.show(figure, "quality"), sweep=True)
    return measure


def _restart(_: str) -> None:
    url.forget("values")
