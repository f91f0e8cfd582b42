"""``mvu place``: write new rows with their places and groups in a saved study."""

import argparse
from collections.abc import Sequence

from mvu_engine.cli import console, table_options


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on the arguments that follow "place", and return its exit status."""
    return console.run(_parser(), _run, argv)


def _parser() -> console.Parser:
    parser = console.Parser(
        prog="mvu place",
        usage="mvu place STUDY NEW [-o OUT] [options]",
        description="Place the rows of NEW on every picture of a saved study, with no new fit.\n"
        "They are written with group, agreement, far and the coordinates appended.\n"
        "Notes go to standard error. Bad input exits with status 2.",
    )
    add = parser.add_argument
    add("study", metavar="STUDY", help="a .mvu file, from Save study or mvu compare")
    add("file", metavar="NEW", help="a table with the study's columns; - for standard input")
    add("-o", "--output", metavar="OUT", help=".csv, .tsv or .xlsx (default: standard output)")
    add("--excel", action="store_true", help="mark CSV as UTF-8, so that Excel shows its accents")
    add("--missing", metavar="HOW", help="drop the row, or impute (default: as in the study)")
    add("--units", default="auto", metavar="HOW", help="for the built-in Wine: own or standardised")
    table_options.add_reading(parser)
    return parser


def _run(options: argparse.Namespace, notes: list[str]) -> None:
    from mvu_engine import wording
    from mvu_engine.comparison import short_names
    from mvu_engine.study import Study
    from mvu_engine.study.placing import placed_rows
    from mvu_engine.tables import destination

    destination.check(options.output, options.study)
    format = destination.check(options.output, options.file)
    study = Study.open(options.study)
    if study.data.metric == "precomputed" and options.layout == "auto":
        options.layout = "rows"
    table = table_options.read(options)
    notes += [f"Read {table.summary}.", *table.doubts]
    placed = placed_rows(study, table, missing=options.missing, units=options.units)
    new, old = wording.count(placed.new.n_rows, "new row"), study.data.n_rows
    notes += [*placed.new.notes, f"Placing {new} among the study's {old:,}."]
    notes += filter(None, [*placed.rule_notes(short_names(study.results)), placed.far_note()])
    with destination.opened(options.output) as file:
        notes += placed.write(file, format, options.excel)
