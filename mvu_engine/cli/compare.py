"""``mvu compare``: several methods on one table, with their scores and a verdict."""

from __future__ import annotations

import argparse
import csv
import shlex
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

from mvu_engine import wording
from mvu_engine.cli import console, table_options
from mvu_engine.errors import InputError
from mvu_engine.registry import METHODS
from mvu_engine.run import Run, as_runs
from mvu_engine.settings import AUTO, as_text

if TYPE_CHECKING:
    from mvu_engine.explain import Stability
    from mvu_engine.study import Study

_ROW_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".parquet")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on the arguments that follow "compare", and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    command = shlex.join(["mvu", "compare", *arguments])
    return console.run(_parser(), partial(_run, command), arguments)


def _parser() -> console.Parser:
    parser = console.Parser(
        prog="mvu compare",
        usage="mvu compare FILE [--methods A,B] [-o report.html|rows.csv|work.mvu] [options]",
        description="Embed a table by several methods, and write their scores to standard output.\n"
        "FILE may be a saved study, whose results are kept and not fitted again.\n"
        "Progress, notes and the verdict go to standard error. Bad input exits with status 2.",
        epilog="\n".join(["methods, with their settings and defaults:", *map(_usage, METHODS)]),
    )
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="OUT",
        help=".html for a report; .mvu for a study; .csv, .tsv or .xlsx for the rows with every "
        "method's coordinates",
    )
    add("-q", "--quiet", action="store_true", help="show no progress; notes are still shown")

    add = parser.add_argument_group("methods").add_argument
    add(
        "--methods",
        metavar="A,B",
        help="such as pca,tsne:perplexity=5 (default: those that suit the table's size and metric)",
    )
    add("-k", "--neighbors", type=int, metavar="K", help="k of each graph method without its own")
    add("--own", metavar="X,Y", help="two columns that hold an embedding of your own, to score too")
    add("--groups", action="store_true", help="find the groups that the data has, and name them")
    add("--stability", action="store_true", help="also fit each method to five sets of random rows")

    table_options.add_to(parser)
    return parser


def _usage(method: str) -> str:
    offered = Run(method).offered
    defaults = (f"{it.key}={as_text(AUTO if it.default is None else it.default)}" for it in offered)
    return "  " + ":".join([method, *defaults])


def _run(command: str, options: argparse.Namespace, notes: list[str]) -> None:
    runs = None if options.methods is None else _runs(options.methods)
    if options.output == "-":
        raise InputError("Standard output takes the scores. Give -o the name of a file.")
    suffix = PurePath(options.output or "").suffix.lower()
    if suffix not in ("", ".html", ".htm", ".mvu", *_ROW_SUFFIXES):
        raise InputError(f"Cannot write {suffix} files. Use .html, .mvu, .csv, .tsv or .xlsx.")

    from mvu_engine import explain
    from mvu_engine.tables import destination, select_columns, writer

    format = destination.check(options.output, options.file)
    study = _study(options, notes)
    data, table = study.data, study.data.table
    if data.n_rows < 3:
        raise InputError(f"Scores need at least 3 rows, and there are {data.n_rows}.")
    if runs is None:
        runs = [] if study.results else as_runs(explain.opening_methods(data))
    if table is not None:
        width = len(writer.written_columns(table)) + 2 * (len(runs) + len(study.results))
        writer.check_format(format, len(table), width)
    if options.own and table is None:
        raise InputError("--own names columns of a table, and this study has none.")
    own = [explain.score_columns(data, select_columns(table, options.own))] if options.own else []

    for title, columns in getattr(table, "embeddings", {}).items() if not study.results else ():
        try:
            own.append(explain.score_columns(data, columns, title))
        except InputError as error:
            notes.append(f"The table's embedding {wording.quote(title)} is not scored. {error}")

    _fit_each(study, [run.with_k(options.neighbors) for run in runs], options, notes)
    if options.groups:
        _find_groups(study, notes)
    rows = study.copy()  # The user's own columns are among the rows already.
    study.results += own
    if not any(result.scores for result in study.results):
        raise InputError("Every method failed, so there is nothing to compare.")
    stability = _stability(study, options, notes)
    findings = explain.verdict(data, study.results, stability)
    if options.output:
        with destination.opened(options.output) as file:
            if suffix == ".mvu":
                study.save(file)
                notes.append(f"The study {options.output} contains your whole table.")
            elif suffix in (".html", ".htm"):
                page = study.report(stability=stability, script=command)
                file.write(page.encode(errors="replace"))
                notes.append(f"The report {options.output} contains your rows.")
            else:
                notes += rows.write_rows(file, format)
    _print_scores(study, notes)
    notes += [f"{finding.topic}: {finding.text}" for finding in findings]


def _runs(listed: str) -> list[Run]:
    names = [text.partition(":")[0].strip().lower() for text in listed.split(",") if text.strip()]
    unknown = [name for name in names if name not in METHODS]
    if unknown or not names:
        cause = f"There is no method {unknown[0]!r}" if unknown else "--methods is empty"
        raise InputError(f"{cause}. Choose from: {', '.join(METHODS)}.")
    return as_runs(listed)


def _study(options: argparse.Namespace, notes: list[str]) -> Study:
    from mvu_engine.study import Study, archive

    if not archive.is_study(options.file):
        if options.own:  # An embedding must not be scored against itself.
            options.exclude = ",".join(filter(None, [options.exclude, options.own]))
        return Study(table_options.load(options, notes))
    blank = console.Parser()
    table_options.add_to(blank)
    usual = vars(blank.parse_args(["--", options.file]))
    if given := [name for name, value in usual.items() if getattr(options, name) != value]:
        raise InputError(
            f"A study is read and prepared already, so --{given[0].replace('_', '-')} cannot "
            "apply. Give the original file instead."
        )
    study = Study.open(options.file)
    notes += [f"Opened a study of {study.data.n_rows:,} rows.", *study.data.notes]
    return study


def _fit_each(study: Study, runs: list[Run], options: argparse.Namespace, notes: list[str]) -> None:
    from mvu_engine.comparison import attempt, titles
    from mvu_engine.sdp.report import MEANINGS

    for number, run in enumerate(runs, 1):
        if study.find(run) is None:
            if not options.quiet:
                console.say(f"[{number}/{len(runs)}] {run.entry.title}")
            study.results.append(attempt(study.data, run, study.searches))
    concerned = dict[str, list[str]]()
    for title, result in zip(titles(study.results), study.results, strict=True):
        ending = [text for status, text in MEANINGS.items() if status == result.status]
        for note in [f"Failed. {result.error}"] if result.error else [*result.notes, *ending]:
            concerned.setdefault(note, []).append(title)
    notes += [f"{', '.join(named)}: {note}" for note, named in concerned.items()]


def _find_groups(study: Study, notes: list[str]) -> None:
    from mvu_engine.study import groups

    study.find_groups()
    if described := groups.describe(study):
        sentences, table = described
        sizes = zip(table["Group"], table["Rows"], strict=True)
        notes += [*sentences, *(f"  {wording.quote(name, 80)}: {n:,} rows" for name, n in sizes)]


def _stability(study: Study, options: argparse.Namespace, notes: list[str]) -> list[Stability]:
    from mvu_engine.explain import check_stability
    from mvu_engine.explain.scoreboard import by_title

    checks = []
    for title, result in by_title(study.results).items():
        if not (options.stability and result.scores and result.run):
            continue
        if not options.quiet:
            console.say(f"Stability of {title}")
        try:
            checks.append(check_stability(study.data, result.run, result.n_neighbors))
        except InputError as error:
            notes.append(f"{title}: no stability check. {error}")
    return checks


def _print_scores(study: Study, notes: list[str]) -> None:
    """Aligned for a person at a terminal, and as CSV for a program."""
    from mvu_engine.explain.scoreboard import score_table, scoreboard, scoring_note

    results = study.results
    board = scoreboard(study.data, results)
    if sys.stdout.isatty():
        print(board.cells.rename_axis(None).to_string())
        notes += board.footnotes
    else:
        scores = score_table(results).round(6).reindex(board.cells.index.rename("method"))
        scores = scores.astype({"rows_scored": "Int64"}).reset_index()
        lines = scores.astype(object).fillna("").to_numpy().tolist()
        csv.writer(sys.stdout, lineterminator="\n").writerows([scores.columns, *lines])
    sys.stdout.flush()
    notes.append(next(scoring_note(result.scores) for result in results if result.scores))
