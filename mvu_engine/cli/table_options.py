"""The options that say how a file is read and prepared, shared by the sub-commands."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mvu_engine import wording
from mvu_engine.cli import console
from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.registry import Method

if TYPE_CHECKING:
    from mvu_engine.tables import Prepared, Table


class _ListFormats(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from mvu_engine.tables.formats import describe

        print(describe().replace("; ", "\n"))
        parser.exit()


def add_to(parser: argparse.ArgumentParser) -> None:
    """Add FILE and the options that `load` reads."""
    parser.add_argument("file", metavar="FILE", help="see --formats; - for standard input")
    parser.add_argument("--formats", action=_ListFormats, nargs=0, help="list the file formats")

    add = parser.add_argument_group("columns (by name, or by number from 1)").add_argument
    add(
        "--columns",
        metavar="A,B",
        help="features; A:B is a range and A* a pattern; categories are one-hot coded "
        "(default: those suggested)",
    )
    add("--exclude", default="", metavar="A,B", help="columns to take out of the features")
    add("--text", metavar="C", help="free text to embed, in place of other features")
    add("--label", metavar="C", help="classes or side information for a supervised method")
    add("--actions", metavar="C", help="the action that leads from each row to the next")

    add = parser.add_argument_group("preparation, in this order").add_argument
    add("--encoder", metavar="MODEL", help="for text, in place of TF-IDF: a folder or a hub name")
    add("--levels", action="append", metavar="ORDER", help='"Low < High", ordered or none')
    add("--missing", default="drop", metavar="HOW", help="drop the row, or impute the median")
    add(
        "--transform",
        default="auto",
        metavar="HOW",
        help="auto, none, log, counts, hellinger, rows (each standardised) or rank",
    )
    add("--most-variable", type=_count, metavar="N", help="keep the N features that vary most")
    add("--outliers", default="keep", metavar="HOW", help="keep or drop rows with a far-off value")
    add("--scaling", default="auto", metavar="HOW", help="auto, none, standard or range")
    add("--pca", type=_count, metavar="N", help="reduce to N principal components")
    add("--metric", choices=METRICS, metavar="NAME", help=", ".join(METRICS))
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """Add the options that `read` reads, but for FILE."""
    add = parser.add_argument_group("what the table is (each is guessed by default)").add_argument
    add(
        "--layout",
        default="auto",
        metavar="HOW",
        help="rows or columns, whichever holds the samples; long; distances; or similarities",
    )
    add("--sample-column", action="append", metavar="C", help="of a long table; may be repeated")
    add("--variable-column", action="append", metavar="C", help="of a long table; may be repeated")
    add("--value-column", metavar="C", help="of a long table")
    add("--repeats", metavar="HOW", help="refuse a long table's repeated pairs, or mean or sum")
    add("--absent", metavar="HOW", help="a long table's absent pairs are missing, or zero")
    add("--labels", metavar="FILE", help="a second file with a label or more for each sample")
    add("--labels-by", metavar="HOW", help="auto, or order to match that file row by row")
    add("--totals", default="auto", metavar="HOW", help="keep or drop rows called total or mean")

    add = parser.add_argument_group("reading (each is detected by default)").add_argument
    add("--separator", metavar="S", help="a character, or comma, semicolon, tab, bar, whitespace")
    add("--quotes", metavar="HOW", help="quotation marks enclose fields, or are plain text")
    add("--header-line", default="auto", metavar="N", help="line of the column names, or none")
    add("--sheet", metavar="NAME", help="sheet of a workbook, array, or file in a zip archive")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--decimal", metavar="MARK", help="decimal mark: point or comma")
    add("--bad-images", metavar="HOW", help="refuse or skip images that cannot be read")
    add(
        "--missing-value",
        action="append",
        default=[],
        metavar="TEXT",
        help="a further way of writing a missing value; may be repeated",
    )
    add(
        "--missing-code",
        action="append",
        metavar="N",
        help="a number that means missing, in the columns where it stands apart; may be repeated",
    )


def _count(text: str) -> int | None:
    if text != "none" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"takes a whole number from 1, or none, not {text!r}")
    return None if text == "none" else int(text)


def load(options: argparse.Namespace, notes: list[str], method: Method | None = None) -> Prepared:
    """Read and prepare the file, and add to `notes` what was done.

    The data gets the given or suggested label and names. If `method` needs a label, the rows
    without one are left out.
    """
    table = read(options)
    notes += [f"Read {table.summary}.", *(_with_ranges(note, table) for note in table.notes)]
    return _prepare(options, table, method, notes)


def read(options: argparse.Namespace) -> Table:
    from mvu_engine.tables import READ_ARGUMENTS, read_table

    line = options.header_line
    if line not in ("auto", "none") and not (line.isdecimal() and int(line) > 0):
        raise InputError(f"--header-line takes a line number from 1, or none, not {line!r}.")
    flags = vars(options) | {name: getattr(options, it) for name, it in console.SINGULAR.items()}
    given = {name: flags[name] for name in READ_ARGUMENTS if flags.get(name) is not None}
    given["header_line"] = int(line) if line.isdecimal() else None if line == "none" else line
    if options.layout == "auto" and flags.get("metric") == "precomputed":
        given["layout"] = "distances"
    return read_table(sys.stdin.buffer if options.file == "-" else options.file, **given)


def _with_ranges(note: str, table: Table) -> str:
    """The note, with any features in its switches as `--columns` takes them."""
    from mvu_engine.tables.selection import selection_text

    if not isinstance(note, wording.Guess):
        return note
    switches = {words: dict(arguments) for words, arguments in note.switches.items()}
    for arguments in switches.values():
        if arguments.get("features"):
            arguments["columns"] = selection_text(table, arguments.pop("features"))
    return type(note)(note, switches)


def _roles(options: argparse.Namespace, table: Table, method: Method | None) -> dict[str, str]:
    """The columns that were given a role, and the suggested one that the method needs."""
    from mvu_engine.tables.selection import column_name

    given = {"label": options.label, "actions": options.actions}
    roles = {role: column_name(table, name) for role, name in given.items() if name is not None}
    if method and method.needs:
        role = "actions" if method.needs == "actions" else "label"
        if roles.setdefault(role, getattr(table, role)) is None:
            raise InputError(f"{method.title} needs a column for --{role}, and none was found.")
    return roles


def _steps(options: argparse.Namespace) -> dict[str, Any]:
    names = ("missing", "transform", "most_variable", "outliers", "scaling", "pca", "metric")
    steps = {name: getattr(options, name) for name in names}
    levels = options.levels or ["auto" if options.columns else "ordered"]
    steps["levels"] = levels[0] if len(levels) == 1 else levels
    if options.encoder not in (None, "none"):
        steps |= {"encoder": options.encoder, "download": True}
        steps["progress"] = None if getattr(options, "quiet", False) else console.progress()
    return steps


def _prepare(
    options: argparse.Namespace, table: Table, method: Method | None, notes: list[str]
) -> Prepared:
    from mvu_engine.tables import prepare, select_columns

    roles, steps = _roles(options, table, method), _steps(options)
    if options.text is not None and options.columns is not None:
        raise InputError("--text embeds free text in place of --columns. Give only one of them.")
    if (listed := options.columns if options.text is None else options.text) is None:
        features = [name for name in table.features if name not in roles.values()]
    else:
        features = select_columns(table, listed)
    unwanted = set(select_columns(table, options.exclude))
    features = [name for name in features if name not in unwanted]
    if method is None:
        roles = {"label": table.label, "names": table.names} | roles  # type: ignore[assignment]
    elif method.needs != "actions":
        roles.pop("actions", None)
    # Unasked, the suggested label still serves the checks on the picture.
    unsaid: dict[str, Any] = {} if table.label in features else {"label": table.label}
    arguments: dict[str, Any] = {**unsaid, **roles, **steps}
    prepared = prepare(
        table,
        features,
        text=None if options.text is None else features,
        require_label=method is not None and method.needs not in (None, "actions"),
        **arguments,
    )
    data, preparation = prepared.dataset, prepared.preparation
    if method and method.needs == "labels" and data.labels is None:
        raise InputError(
            f"{method.title} needs classes, but {wording.quote(roles['label'])} holds numbers on "
            "a scale. Choose another --label, or --method colored."
        )
    by = "" if data.metric == "euclidean" else f" by the {data.metric} metric"
    if data.metric == "precomputed":
        notes.append(f"Embedding the distances among {wording.count(data.n_rows, 'sample')}.")
    elif preparation.text:
        notes.append(f"Embedding the text in {wording.names(features)}{by}.")
    else:
        count = wording.count(preparation.n_values, "feature")
        notes.append(f"Embedding {count}{by}: {wording.names(features, 12)}.")
    notes += [f"The {role} column is {wording.quote(c)}." for role, c in roles.items() if c]
    notes += data.notes
    if method and preparation.text and not options.metric and data.metric not in method.metrics:
        # The texts' vectors have length 1, so their Euclidean distances are the cosine metric's.
        data = replace(data, metric="euclidean", source=replace(preparation, metric="euclidean"))
    return replace(prepared, dataset=data)
