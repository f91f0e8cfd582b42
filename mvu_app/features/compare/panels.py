"""Choosing Compare's panels, and the settings of each."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from mvu_app import session
from mvu_app.ui import controls, url
from mvu_engine.datasets import Dataset
from mvu_engine.explain import opening_methods
from mvu_engine.registry import METHODS
from mvu_engine.run import Run, phrases
from mvu_engine.settings import AUTO, Setting, neighbors
from mvu_engine.wording import distinct_names

MOST_PANELS = 30
_CHOSEN = -1  # On a slider, the stop that lets the method choose.


def choose(data: Dataset) -> dict[str, Run | None]:
    """By its name in the link, each panel's run; or None for a result that is given as it is."""
    given = {name: f"{title}, as given" for name, title in given_titles(data).items()}
    usual = [*opening_methods(data), *(name for name in given if name.startswith("stored"))]
    names = _take_proposals(listed(usual, given), usual)
    runs = {name: Run(name) for name in (*METHODS, *names) if name not in given}
    labels = dict(zip(runs, distinct_names([*map(label_of, runs.values())]), strict=True)) | given
    controls.choices("Methods", "methods", labels, usual, before=_turn_to_newest(names))

    # A k in a link has always been that of every method with a neighbour graph.
    most = max(1, min(30, data.n_rows - 1))
    k = controls.steps(
        "Neighbours, k",
        "k",
        range(most + 1),
        0,
        format_func=lambda k: str(k or "Each its own"),
        help=f"{neighbors(1).help} This is for every panel that has no k of its own, except UMAP, "
        "whose k means something else.",
    )
    panels = {name: runs[name].with_k(k or None) if name in runs else None for name in names}
    _settings(data, names, panels, labels, usual)
    return panels


def listed(usual: Sequence[str], given: Mapping[str, str]) -> list[str]:
    """The panels that the link names, each spelt in one way."""
    written = url.read("methods")
    words = usual if written is None else written.split(",")[:MOST_PANELS]
    found = (word if word in given else Run.from_link(word) for word in words)
    return list(dict.fromkeys(str(name) for name in found if name))


def given_titles(data: Dataset) -> dict[str, str]:
    """By name in a link: the embeddings that came with a saved study, or with the table."""
    saved = session.work().given
    titles = {name: label_of(it.run) if it.run else it.method for name, it in saved.items()}
    stored = enumerate(getattr(data.table, "embeddings", ()), 1)
    return titles | {f"stored{at}": it for at, it in stored if it not in titles.values()}


def label_of(run: Run) -> str:
    return ", ".join([run.entry.title, *phrases(run)])


def _settings(
    data: Dataset,
    names: list[str],
    panels: Mapping[str, Run | None],
    labels: Mapping[str, str],
    usual: list[str],
) -> None:
    tunable = {
        str(at): name for at, name in enumerate(names, 1) if (it := panels[name]) and it.offered
    }
    if not tunable:
        return
    with st.container(border=True, key="panel_settings"):
        options = {number: labels[name] for number, name in tunable.items()}
        name = tunable[controls.choice("Settings of", "panel", options)]
        run = panels[name]
        assert run is not None
        values = run.resolved(data).settings
        for setting in run.offered:
            if setting.name != "stiffness" or values["isometry"] == "soft":
                _control(setting, values[setting.name], data.n_rows)
        with st.container(horizontal=True):
            twin = _twin(Run(name), values, names)
            st.button(
                "Add another",
                "panel_add",
                help="A further panel of this method, to compare its settings.",
                disabled=twin is None or len(names) >= MOST_PANELS,
                on_click=_add,
                args=(names, names.index(name) + 1, twin, usual),
            )
            plain = [run.method if other == name else other for other in names]
            is_plain = name == run.method or run.method in names
            st.button(
                "Defaults",
                "panel_defaults",
                disabled=is_plain,
                on_click=_write,
                args=(plain, usual),
            )


def _control(setting: Setting, value: Any, n_rows: int) -> None:
    """A change is written as set_NAME, which the next run moves into the list of methods."""
    label, name = setting.label, f"set_{setting.key}"
    label = label[0].upper() + label[1:] if len(label) > 2 else label
    label = "Its own k" if setting.key == "k" else label
    if isinstance(value, bool):
        controls.toggle(label, name, value, help=setting.help)
    elif not setting.is_number:
        options = {it: it.replace("_", " ").capitalize() for it in setting.values}
        controls.choice(label, name, options, value, help=setting.help)
    else:
        chosen = type(setting.values[0])(_CHOSEN)
        stops = [it for it in setting.values if setting.key != "k" or it < n_rows]
        controls.steps(
            label,
            name,
            [chosen, *stops] if setting.default in (None, AUTO) else stops or [value],
            chosen if value in (None, AUTO) else value,
            format_func=lambda stop: "Automatic" if stop == chosen else f"{stop:,g}",
            help=setting.help,
        )


def _take_proposals(names: list[str], usual: list[str]) -> list[str]:
    proposals = {name: text for name, text in url.parameters().items() if name.startswith("set_")}
    url.forget(*proposals)
    runs = {str(at): run for at, name in enumerate(names, 1) if (run := Run.from_link(name))}
    tunable = [number for number, run in runs.items() if run.offered]
    if proposals and tunable:
        number = str(url.read("panel") if url.read("panel") in tunable else tunable[0])
        changes = [_spelt(runs[number], name[4:], text) for name, text in proposals.items()]
        run = Run.from_link(":".join([str(runs[number]), *changes]))
        assert run is not None
        at_default = [it.name for it in run.offered if run.settings.get(it.name, ...) == it.default]
        # Left out, k would be the one that the panels share.
        changed = str(run.without(*(name for name in at_default if name != "n_neighbors")))
        if changed in names and changed != names[int(number) - 1]:
            st.toast("Another panel has these settings already.")
        else:
            names[int(number) - 1] = changed
    _write(names, usual)
    return names


def _spelt(run: Run, key: str, text: str) -> str:
    """Below its numbers, a slider has the stop that lets the method choose."""
    setting = run.setting(key)
    is_chosen = setting is not None and setting.default in (None, AUTO) and text.startswith("-")
    return f"{key}={AUTO if is_chosen else text}"


def _twin(run: Run, values: Mapping[str, Any], names: list[str]) -> str | None:
    """The same method with its first number well away from this panel's."""
    setting = next((it for it in run.offered if it.is_number), None)
    if setting is None:
        return None
    low, *middle, high = setting.sweep
    others = (it for it in (*middle[:1], high, *middle[1:], low) if it != values[setting.name])
    twins = (str(Run(run, **{setting.name: value})) for value in others)
    return next((twin for twin in twins if twin not in names), None)


def _add(names: list[str], place: int, name: str, usual: list[str]) -> None:
    _write([*names[:place], name, *names[place:]], usual)
    url.write("panel", str(place + 1))


def _write(names: list[str], usual: list[str]) -> None:
    is_usual = names == usual and url.read("methods") is None
    url.write("methods", None if is_usual else ",".join(dict.fromkeys(names)))


def _turn_to_newest(names: list[str]) -> Callable[[list[str]], None]:
    def turn(chosen: list[str]) -> None:
        url.write("panel", str(len(chosen)) if len(chosen) > len(names) else None)

    return turn
