"""The data picker at the top of the sidebar, which every page shares."""

from dataclasses import dataclass, replace
from threading import Lock
from typing import Any

import streamlit as st
from cachetools import LRUCache, cached
from streamlit.delta_generator import DeltaGenerator

from mvu_app import session
from mvu_app.shell import drawing_pad, own_data
from mvu_app.shell.course import files
from mvu_app.shell.course.model import FILE
from mvu_app.ui import controls, text, url
from mvu_app.upload import panel
from mvu_app.upload.state import Upload
from mvu_engine.datasets import DATASETS, Dataset, load_dataset
from mvu_engine.datasets.dataset import TABLE
from mvu_engine.errors import InputError

SIZES = (10, 25, 50, 100, 150, 200, 300, 400, 600, 800, 1_000, 1_500, 2_000, 3_000, 5_000)
SIZES_BEYOND = (10_000, 20_000, 50_000, 100_000)
CACHE_BYTES = 256 * 2**20
_EXAMPLE = "example"
_DRAWING = ("n", "noise", "seed", "sampling")

_METRICS = {
    "euclidean": "Euclidean",
    "cosine": "Cosine",
    "correlation": "Correlation",
    "manhattan": "Manhattan",
    "jaccard": "Jaccard",
    "braycurtis": "Bray-Curtis",
}
_METRIC_HELP = (
    "How the distance between two rows is measured. Cosine compares their directions, which suits "
    "word counts and text embeddings. Correlation first subtracts each row's mean. Manhattan adds "
    "up the differences. Jaccard compares which columns are not zero. Bray-Curtis compares "
    "abundances, such as counts of species."
)

_load = cached(LRUCache(CACHE_BYTES, getsizeof=lambda data: 2 * data.X.nbytes), lock=Lock())(
    load_dataset
)


class NotReady(Exception):
    """Ends a page whose data is being read or cannot be used. The picker has said which."""


@dataclass
class _Picker:
    """What the picker knows during one run of the script."""

    place: DeltaGenerator
    notices: DeltaGenerator
    upload: Upload | None
    work: session.Work | None = None


def prepare() -> None:
    """Keep the picker's places on the page, and take any upload. The router calls this."""
    place, notices = st.sidebar.container(), st.container(key="data_notices")
    with st.sidebar:
        upload = panel.upload_panel(notices)
    if upload and upload.is_unshown and upload.work:
        upload.is_unshown = False
        own_data.show_opened(upload)
    elif upload is None and url.read("data") == TABLE:
        with notices:
            own_data.say_lost()
    elif upload is None:
        url.write("study", None)
    st.session_state["picker_state"] = _Picker(place, notices, upload)


def current_data(
    example: str | Dataset = "swiss_roll",
    *,
    n_samples: int | None = None,
    noise: float = 0.0,
    seed: int = 0,
    sampling: str = "even",
) -> Dataset:
    """The data that the user chose or uploaded, or else this page's `example`.

    The example is a built-in name, drawn with the keywords given, or a ready Dataset; it may
    differ from tab to tab. The first call of a run draws the picker, and later calls return the
    same data whatever their arguments. `session.study()` is then its study.
    A page that never calls this shows no picker.
    """
    state: _Picker = st.session_state["picker_state"]
    if state.work is None:
        drawing = {"n": n_samples, "noise": noise, "seed": seed, "sampling": sampling}
        with state.place:
            state.work = _pick(example, drawing, state)
        session.begin(state.work)
        with state.notices:
            own_data.say_subset(state.work)
        url.publish()
    return state.work.study.data


def shown_work() -> session.Work | None:
    """The work that this run's page has shown, if it asked for data and got it."""
    return st.session_state["picker_state"].work


def is_example() -> bool:
    """Whether the page's own example is showing, since no data is chosen or it is lost."""
    is_lost = url.read("data") == TABLE and st.session_state["picker_state"].upload is None
    return url.read("data") is None or is_lost


def _pick(example: str | Dataset, drawing: dict[str, Any], state: _Picker) -> session.Work:
    upload, titles = state.upload, {name: entry.title for name, entry in DATASETS.items()}
    if upload is not None:
        titles = {TABLE: f"Your file: {text.shorten(upload.name)}"} | titles
    titles = files.titles() | titles
    if url.read("data") not in (*titles, TABLE):
        if (url.read("data") or "").startswith(FILE):
            st.toast("The course that is served has no such file, so this is the page's example.")
        url.write("data", None)
    if isinstance(example, Dataset):
        titles = {_EXAMPLE: example.title} | titles
    elif url.read("data") is None and any(url.read(name) for name in (*_DRAWING, "metric")):
        # Adjusting an example is choosing it, just as it stands.
        url.write("data", example)
        for name, value in drawing.items():
            if url.read(name) is None and value not in (None, 0, "even"):
                url.write(name, str(value))
    if not is_example():
        drawing = {"n": None, "noise": 0.0, "seed": 0, "sampling": "even"}

    def turn_to(name: str) -> None:
        if name == TABLE and upload is not None:
            panel.choose(upload)
        else:
            url.turn_to(None)

    default = _EXAMPLE if isinstance(example, Dataset) else example
    entry = DATASETS.get(url.read("data") or default)
    name = controls.choice(
        "Data set", "data", titles, default, before=turn_to, help=entry and entry.description
    )
    if name == TABLE and upload is not None:
        return _uploaded(upload, state.notices)
    if name.startswith(FILE):
        return _lent(files.opened(name, state.notices))
    if name == _EXAMPLE and isinstance(example, Dataset):
        return session.example(example)
    data = _adjusted(name, drawing, drawing_pad.shape(name))
    if data.metric != "euclidean":
        st.caption(f"Metric: {_METRICS[data.metric]}")
    return session.example(data)


def _uploaded(upload: Upload, notices: DeltaGenerator) -> session.Work:
    if upload.data is not None and upload.table is not None:
        _metric(upload.data)
    if upload.problem and not upload.is_busy:
        with notices:
            own_data.say_unusable(upload)
    if upload.is_busy or upload.problem or upload.work is None:
        raise NotReady
    if upload.metric_problem:
        raise InputError(upload.metric_problem)
    return upload.work


def _lent(upload: Upload) -> session.Work:
    if upload.data is not None and not upload.is_saved:
        _metric(upload.data)
    if problem := not upload.is_busy and (upload.problem or upload.metric_problem):
        raise InputError(f"{upload.name} cannot be used as it is. {problem}")
    if upload.is_busy or upload.work is None:
        raise NotReady
    return upload.work


def _metric(data: Dataset) -> str:
    """Draw the control for the metric. Given distances leave no choice."""
    if data.metric == "precomputed":
        url.write("metric", None)
        return data.metric
    return controls.choice("Metric", "metric", _METRICS, data.metric, help=_METRIC_HELP)


def _adjusted(name: str, drawing: dict[str, Any], shape: str | None) -> Dataset:
    entry = DATASETS[name]
    sizes = [size for size in (*SIZES, *SIZES_BEYOND) if size < entry.max_samples]
    with st.expander("Size, noise and metric"):
        size = controls.steps(
            "Points", "n", [*sizes, entry.max_samples], drawing["n"] or entry.n_samples
        )
        noise = controls.slider(
            "Noise",
            "noise",
            0.0,
            2.0,
            float(drawing["noise"] or 0),
            0.01,
            help="The standard deviation added to every value, in the data's own units.",
        )
        seed = controls.number("Seed", "seed", 0, 999_999, drawing["seed"])
        sampling = "even"
        if entry.generated:
            sampling = controls.choice(
                "Sampling",
                "sampling",
                {"even": "Even", "random": "Random"},
                drawing["sampling"],
                style="buttons",
                help="Random sampling leaves clumps and gaps, as real data has.",
            )
        data = _load(name, size, noise or None, seed, sampling, shape)
        metric = _metric(data)
        st.button(
            "Back to each page's example",
            key="forget_data",
            on_click=url.turn_to,
            args=(None,),
            disabled=is_example(),
        )
    return data if metric == data.metric else replace(data, metric=metric)
