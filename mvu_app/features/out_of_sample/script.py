"""The Out-of-sample page's results as Python, for `download_panel`'s `snippet`."""

from collections.abc import Mapping

from mvu_app.downloads.snippet import PRINTING, reading
from mvu_app.features.out_of_sample.tasks import MapSettings
from mvu_app.placing.field import NewFile
from mvu_app.upload.state import Upload

_IMPORTS = (
    "import numpy as np",
    "from mvu_engine.datasets.dataset import take_rows",
    "from mvu_engine.out_of_sample import holdout, make_map",
)


def held_out(call: str, maps: Mapping[str, MapSettings], share: float, seed: int) -> str:
    """Place the held-out rows by each titled map, and by a refit. `call` builds the model."""
    lines = [
        *_training(call, share, seed),
        "X_new = take_rows(X, held, data.metric, points)",
        *_placing(maps),
        "for name, placed in embeddings.items():",
        "    embeddings[name] = holdout.merged(held, model.embedding_, placed)",
        f"refit = {call}.fit_transform(X)",
        'embeddings["Refit"] = holdout.align_refit(refit, model.embedding_, held)',
    ]
    return "\n".join([*_IMPORTS, "", *lines, "", PRINTING])


def validation(call: str, maps: Mapping[str, MapSettings], share: float, seed: int) -> str:
    """Print each titled map's validation errors."""
    grids = [f"print({title!r}, {_map(settings)}.validation)" for title, settings in maps.items()]
    return "\n".join([*_IMPORTS, "", *_training(call, share, seed), *grids])


def new_rows(call: str, settings: MapSettings, file: NewFile | None) -> str:
    """Place the rows of a second upload or, given none, made-up ones."""
    imports, rows = [*_IMPORTS[1:]], ["X_new = holdout.example_rows(known)"]
    if file:
        options = "".join(f", {name}={value!r}" for name, value in file.options.items())
        imports.append("from mvu_engine.out_of_sample.matching import matched_rows")
        rows = [f"X_new = matched_rows(data, {reading(file.upload)}{options}).X"]
        rows += ["X_new = X_new[:, distinct]"] * (settings.metric == "precomputed")
    lines = [
        f"model = {call}.fit(X)",
        "distinct = model.graph_.points.first",
        "known, Y = take_rows(X, distinct, data.metric), model.embedding_[distinct]",
        *rows,
        *_placing({"MVU": settings}),
    ]
    return "\n".join([*imports, "", *lines, "", PRINTING])


def monitor(arguments: Mapping[str, object], upload: Upload | None) -> str:
    """Learn from the page's data, and check a second upload or, given none, that data itself."""
    return _monitoring(
        arguments,
        "from mvu_engine.monitoring import sensor_readings",
        f"normal, run = sensor_readings(data{f', {reading(upload)}' if upload else ''})",
    )


def simulated_monitor(arguments: Mapping[str, object]) -> str:
    """Learn from the reactor's normal running, and check the rows that the page showed."""
    imports = "from mvu_engine.datasets.process import reactor"
    return _monitoring(arguments, imports, "normal, run = reactor(), X")


def _monitoring(arguments: Mapping[str, object], imports: str, rows: str) -> str:
    listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    lines = [
        f"monitor = ProcessMonitor({listed}).fit(normal)",
        "diagnosis = monitor.check(run)",
        "statistics, alarms = diagnosis.statistics, diagnosis.alarms",
        "print(diagnosis)",
        'print("Limits of T2 and Q:", monitor.limits_)',
        'print("Indices of the alarms:", alarms.nonzero()[0])',
    ]
    return "\n".join([imports, "", rows, *lines])


def _training(call: str, share: float, seed: int) -> list[str]:
    return [
        f"held = holdout.held_out_rows(X, share={share}, seed={seed}, metric=data.metric)",
        f"model = {call}.fit(take_rows(X, ~held, data.metric))",
        "distinct = model.graph_.points.first",
        "points = np.flatnonzero(~held)[distinct]",
        "known, Y = take_rows(X, points, data.metric), model.embedding_[distinct]",
    ]


def _placing(maps: Mapping[str, MapSettings]) -> list[str]:
    placed = (f"embeddings[{title!r}] = {_map(it)}.transform(X_new)" for title, it in maps.items())
    return ["embeddings = {}", *placed]


def _map(it: MapSettings) -> str:
    settings = f"width={it.width}, eta={it.eta}, metric=data.metric"
    return f"make_map({it.kind!r}, known, Y, {it.k}, {settings})"
