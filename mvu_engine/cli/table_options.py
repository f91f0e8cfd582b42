"""The options that say how a file is read and prepared, shared by the sub-commands."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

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

    add = parser.add_argument_group("what the table is (each is guessed by default)").add_argument
    add(
        "--layout",
        default="auto",
        metavar="HOW",
        help="rows or columns, whichever holds the samples; distances; or similarities",
    )
    add("--metric", choices=METRICS, metavar="NAME", help=", ".join(METRICS))
    add("--labels", metavar="FILE", help="a second file with a label or more for each sample")
    add("--totals", default="auto", metavar="HOW", help="keep or drop rows called total or mean")

    add = parser.add_argument_group("columns (by name, or by number from 1)").add_argument
    add(
        "--columns",
        metavar="A,B",
        help="features; A:B is a range and A* a pattern; text is one-hot coded "
        "(default: those suggested)",
    )
    add("--exclude", default="", metavar="A,B", help="columns to take out of the features")
    add("--label", metavar="C", help="classes or side information for a supervised method")
    add("--actions", metavar="C", help="the action that leads from each row to the next")
    add("--scaling", default="auto", metavar="HOW", help="auto, none, standard or range")
    add("--missing", default="drop", metavar="HOW", help="drop the row, or impute the median")
    add("--outliers", default="keep", metavar="HOW", help="keep or drop rows with a far-off value")

    add = parser.add_argument_group("reading (each is detected by default)").add_argument
    add("--separator", metavar="S", help="a character, or comma, semicolon, tab, bar, whitespace")
    add("--header-line", default="auto", metavar="N", help="line of the column names, or none")
    add("--sheet", metavar="NAME", help="sheet of a workbook, array, or file in a zip archive")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--decimal", metavar="MARK", help="decimal mark: point or comma")
    add(
        "--missing-value",
        action="append",
        default=[],
        metavar="TEXT",
        help="a further way of writing a missing value; may be repeated",
    )


def load(options: argparse.Namespace, notes: list[str], method: Method | None = None) -> Prepared:
    """Read and prepare the file, and add to `notes` what was done.

    With a `method`, the data gets the label or actions that it needs, and rows without a label
    are left out. Without one, it gets the given or suggested label and names, and keeps such rows.
    """
    table = _read(options)
    notes += [f"Read {table.summary}.", *table.notes]
    return _prepare(options, table, method, notes)


def _read(options: argparse.Namespace) -> Table:
    from mvu_engine.tables import read_table

    line = options.header_line
    if line not in ("auto", "none") and not (line.isdecimal() and int(line) > 0):
        raise InputError(f"--header-line takes a line number from 1, or none, not {line!r}.")
    layout = options.layout
    if layout == "auto" and options.metric == "precomputed":
        layout = "distances"
    return read_table(
        sys.stdin.buffer if options.file == "-" else options.file,
        separator=options.separator,
        header_line=int(line) if line.isdecimal() else None if line == "none" else line,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
        missing_values=options.missing_value,
        layout=layout,
        totals=options.totals,
        labels=options.labels,
    )


def _prepare(
    options: argparse.Namespace, table: Table, method: Method | None, notes: list[str]
) -> Prepared:
    from mvu_engine import wording
    from mvu_engine.tables import prepare, select_columns
    from mvu_engine.tables.selection import column_name

    given = {"label": options.label, "actions": options.actions}
    given = {role: column_name(table, name) for role, name in given.items() if name is not None}
    if method is None:
        roles = {"label": table.label, "names": table.names} | given
    elif method.needs is None:
        roles = {}
    else:
        role = "actions" if method.needs == "actions" else "label"
        roles = {role: given.get(role, getattr(table, role))}
        if roles[role] is None:
            raise InputError(f"{method.title} needs a column for --{role}, and none was found.")
    if options.columns is None:
        features = [name for name in table.features if name not in given.values()]
    else:
        features = select_columns(table, options.columns)
    unwanted = set(select_columns(table, options.exclude))
    features = [name for name in features if name not in unwanted]
    prepared = prepare(
        table,
        features,
        scaling=options.scaling,
        missing=options.missing,
        metric=options.metric,
        outliers=options.outliers,
        require_label=method is not None,
        **roles,
    )
    if method and method.needs == "labels" and prepared.dataset.labels is None:
        raise InputError(
            f"{method.title} needs classes, but {wording.quote(roles['label'])} holds numbers on "
            "a scale. Choose another --label, or --method colored."
        )
    data, names = prepared.dataset, wording.names(features, 12)
    if data.metric == "precomputed":
        notes.append(f"Embedding the distances among {wording.count(data.n_rows, 'sample')}.")
    else:
        by = "" if data.metric == "euclidean" else f" by the {data.metric} metric"
        notes.append(f"Embedding {wording.count(data.X.shape[1], 'feature')}{by}: {names}.")
    notes += [f"The {role} column is {wording.quote(c)}." for role, c in roles.items() if c]
    notes += prepared.dataset.notes
    return prepared
