"""``mvu embed``: write a table's rows with their coordinates appended."""

from __future__ import annotations

import argparse
import ast
import textwrap
import time
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from mvu_engine.cli import console, table_options
from mvu_engine.errors import DataNotice, InputError
from mvu_engine.registry import METHODS
from mvu_engine.run import Run

if TYPE_CHECKING:
    from mvu_engine.datasets import Dataset
    from mvu_engine.sdp import Iterate

PROGRESS_SECONDS = console.PROGRESS_SECONDS


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on the arguments that follow "embed", and return its exit status."""
    return console.run(_parser(), _run, argv)


def _parser() -> console.Parser:
    listed = ", ".join(name + "*" * bool(method.needs) for name, method in METHODS.items())
    parser = console.Parser(
        prog="mvu embed",
        usage="mvu embed FILE [--method NAME] [--columns A,B] [--label C] [-o OUT] [options]",
        description="Write the rows of a table with their coordinates dim1, dim2, ... appended.\n"
        "Notes and progress go to standard error. Bad input exits with status 2.",
        epilog=textwrap.fill(f"methods (* needs --label or --actions): {listed}", 79),
    )
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", help=".csv, .tsv or .xlsx (default: standard output)")
    add("--excel", action="store_true", help="mark CSV as UTF-8, so that Excel shows its accents")
    add("--groups", action="store_true", help="also find groups of rows, as the column group")
    add("-q", "--quiet", action="store_true", help="show no progress; notes are still shown")

    add = parser.add_argument_group("method").add_argument
    add("--method", default="mvu", metavar="NAME", help="such as tsne:perplexity=5 (default: mvu)")
    add("--components", type=int, metavar="N", help="coordinates per row (default: 2)")
    add("-k", "--neighbors", type=int, metavar="K", help="neighbours of each point")
    add("--isometry", metavar="MODE", help="soft, equal or at_most")
    add("--solver", metavar="NAME", help="auto, interior_point, low_rank or scs")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other parameter of the estimator; may be repeated",
    )

    table_options.add_to(parser)
    return parser


def _run(options: argparse.Namespace, notes: list[str]) -> None:
    from mvu_engine.tables import destination, writer

    format = destination.check(options.output, options.file)
    run = _chosen_run(options)
    method, parameters = run.entry, _parameters(options, run)
    options.metric = parameters.pop("metric", options.metric)
    prepared = table_options.load(options, notes, method)
    table = prepared.table
    model = run.build(prepared.dataset).set_params(**parameters)
    width = len(writer.written_columns(table)) + run.settings.get("n_components", 2)
    writer.check_format(format, len(table), width + options.groups)
    if options.neighbors not in (None, run.settings.get("n_neighbors")):
        why = "has its own k, and " * method.uses_neighbors
        notes.append(f"{method.title} {why}does not use --neighbors.")
    embedding = _embed(run, model, prepared.dataset, notes, options.quiet)
    columns = writer.coordinate_columns({run.method: embedding})
    if options.groups:
        # Elastic MVU's own picture saves a second fit, unless flags have changed the estimator.
        own = {} if parameters else {run: embedding}
        columns = {**_groups(prepared.dataset, own, notes), **columns}
    with destination.opened(options.output) as file:
        notes += writer.write_table(file, table, prepared.rows, columns, format, options.excel)


def _chosen_run(options: argparse.Namespace) -> Run:
    if (name := options.method.partition(":")[0]).strip().lower() not in METHODS:
        raise InputError(f"--method: invalid choice {name!r}. Choose from {', '.join(METHODS)}.")
    given = {} if options.components is None else {"n_components": options.components}
    return Run(options.method, **given).with_k(options.neighbors)


def _parameters(options: argparse.Namespace, run: Run) -> dict[str, Any]:
    """What the flags set on the estimator itself, which then checks it."""
    given = {"isometry": options.isometry, "solver": options.solver}
    parameters = {name: value for name, value in given.items() if value is not None}
    for setting in options.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}.")
        parameters[name.strip()] = _literal(value.strip())
    known = run.entry.build().get_params(deep=False)
    if unknown := sorted(parameters.keys() - known.keys()):
        raise InputError(
            f"The method {run.method} has no parameter {unknown[0]}. It has: {', '.join(known)}."
        )
    return parameters


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        return text


def _embed(run: Run, model: Any, data: Dataset, notes: list[str], quiet: bool) -> Any:
    """Fit. In a long solve, the notes so far are printed before the first line of progress."""
    from mvu_engine.explain.cautions import picture_cautions

    last_shown = time.monotonic()

    def progress(iterate: Iterate) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= PROGRESS_SECONDS:
            last_shown, step = time.monotonic(), iterate.step
            gap = "" if step.gap is None else f", gap {step.gap:.1e}"
            console.say(*notes, f"Iteration {step.iteration}: objective {step.objective:.6g}{gap}")
            notes.clear()

    y, watched = run.fit_input(data), not quiet and run.entry.has_callback
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataNotice)  # Each is also among the model's notes.
        embedding = model.fit_transform(data.X, y, **({"callback": progress} if watched else {}))
    notes += getattr(model, "notes_", [])
    if report := getattr(model, "report_", None):
        notes.append(
            f"Status {report.status} after {report.iterations} iterations of the {report.solver} "
            f"solver, in {report.seconds:.1f} s. {report.message}"
        )
    if run.entry.folds:
        notes += _short_circuit_warning(model)
    notes += picture_cautions(data, embedding, run.method, model)
    return embedding


def _groups(data: Dataset, pictures: Mapping[Run, Any], notes: list[str]) -> Mapping[str, Any]:
    from mvu_engine.comparison import Result
    from mvu_engine.study.groups import with_groups

    results = [Result.of(data, run, embedding=Y) for run, Y in pictures.items()]
    data, said = with_groups(data, results)
    notes += said
    return data.added


def _short_circuit_warning(model: Any) -> list[str]:
    from mvu_engine.graph.short_circuits import likely_short_circuits
    from mvu_engine.wording import count

    n_suspects = 0 if model.graph_ is None else int(likely_short_circuits(model.graph_).sum())
    warning = (
        f"Warning: the neighbour graph has {count(n_suspects, 'likely short circuit')}, which can "
        "keep the data folded. Try --method relaxed, which cuts them, or fewer --neighbors."
    )
    return [warning] if n_suspects else []
