"""A Python script that reproduces a page's result without the dashboard."""

import re
from collections.abc import Mapping

import numpy as np

import mvu_engine
from mvu_app.upload.state import Upload
from mvu_engine.datasets import DATASETS, Dataset, load_dataset
from mvu_engine.registry import METHODS, UNLISTED
from mvu_engine.run import Run

PRINTING = 'for name, embedding in embeddings.items():\n    print(name, embedding, sep="\\n")'


def script(
    data: Dataset, code: str | Mapping[str, Run | str], upload: Upload | None, rows_file: str
) -> str:
    """Imports, the lines that define ``data`` and ``X``, and then `code`.

    A mapping from names to runs, or to constructor calls, becomes code that fills ``embeddings``.
    """
    loading, imports = _from_upload(data, upload) if upload else _built_in(data, rows_file)
    if upload is None and data.metric != "euclidean":
        loading += f"\ndata = replace(data, metric={data.metric!r})"
        imports.append("from dataclasses import replace")
    body = code if isinstance(code, str) else _fits(data, code)
    homes = dict.fromkeys(vars(mvu_engine)["__all__"], "mvu_engine")
    homes |= {method.estimator: method.module for method in (UNLISTED | METHODS).values()}
    used = sorted(name for name in homes if re.search(rf"(?<![\w.]){name}[(.]", loading + body))
    for module in sorted({homes[name] for name in used}, reverse=True):
        names = ", ".join(name for name in used if homes[name] == module)
        imports.insert(0, f"from {module} import {names}")
    opening = '"""Made by MVU Explorer. A page may turn or mirror an embedding to line it up."""'
    return "\n".join([opening, "", *imports, "", loading, "X = data.X", "", body.strip(), ""])


def reading(upload: Upload) -> str:
    """The call that reads an uploaded file as its preview did."""
    if upload.is_saved:
        return f"Study.open({upload.name!r}).data.table"
    labels = {"labels": upload.labels_file[0]} if upload.labels_file else {}
    return f"read_table({upload.name!r}{_arguments(upload.reading | labels)})"


def _arguments(values: Mapping[str, object]) -> str:
    """Users' text enters the script only through repr."""
    return "".join(f", {name}={value!r}" for name, value in values.items())


def _from_upload(data: Dataset, upload: Upload) -> tuple[str, list[str]]:
    assert upload.data is not None
    lines, imports = ["# Run this in the folder of the file that you uploaded."], []
    if upload.table is None or upload.prepared is None:
        lines += [
            f"study = Study.open({upload.name!r})",
            "while study.parent:",
            "    study = study.parent",
            "data = study.data",
        ]
    else:
        preparation = upload.prepared.preparation
        features = list(preparation.features)
        long_and_suggested = len(features) > 40 and features == upload.table.features
        choices = {name: it for name, it in preparation.choices.items() if name != "features"}
        imports.append("from mvu_engine.tables import prepare")
        lines += [
            f"table = {reading(upload)}",
            f"features = {'table.features' if long_and_suggested else repr(features)}",
            f"prepared = prepare(table, features{_arguments(choices)})",
            "data = prepared.dataset  # Its rows are table.frame.iloc[data.ids].",
        ]
    if data.n_rows < upload.data.n_rows:
        left_out = np.setdiff1d(upload.data.ids, data.ids).tolist()
        lines += [f"left_out = {left_out}", "data = data.take(~np.isin(data.ids, left_out))"]
        imports.insert(0, "import numpy as np")
    return "\n".join(lines), imports


def _built_in(data: Dataset, rows_file: str) -> tuple[str, list[str]]:
    keywords = data.source
    if (
        isinstance(keywords, dict)
        and data.name in DATASETS
        and np.array_equal(load_dataset(data.name, **keywords).X, data.X)
    ):
        return f"data = load_dataset({data.name!r}{_arguments(keywords)})", []
    # A page made or changed this data itself, so it comes from the downloaded rows.
    roles = {"label": data.labels, "actions": data.actions}
    choices = {role: role.removesuffix("s") for role, known in roles.items() if known is not None}
    lines = [
        "# This is the CSV file of the same Download menu.",
        f"table = read_table({rows_file!r}, header_line=1, layout='rows', totals='keep')",
        f"features = table.columns[:{data.X.shape[1]}]",
        f"data = prepare(table, features{_arguments(choices | {'scaling': 'none'})}).dataset",
    ]
    return "\n".join(lines), ["from mvu_engine.tables import prepare"]


def _fits(data: Dataset, calls: Mapping[str, Run | str]) -> str:
    needs = {method.estimator: method.needs for method in METHODS.values()}
    side = "data.color" if data.labels is None else "data.labels"
    second = {
        "labels": ", data.labels",
        "side_information": f", {side}",
        "actions": ", data.actions",
    }
    lines = ["embeddings = {}"]
    for name, call in calls.items():
        call = call.source(data) if isinstance(call, Run) else call
        extra = second.get(needs.get(call.partition("(")[0]) or "", "")
        lines += [f"model = {call}", f"embeddings[{name!r}] = model.fit_transform(X{extra})"]
    return "\n".join([*lines, "", PRINTING])
