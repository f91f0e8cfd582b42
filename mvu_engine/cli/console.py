"""What every sub-command does alike: notes on standard error, and the exit status."""

import argparse
import os
import shlex
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

from mvu_engine.errors import InputError
from mvu_engine.wording import Guess

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141
PROGRESS_SECONDS = 2.0
SINGULAR = {"missing_values": "missing_value", "missing_codes": "missing_code"}
"""The arguments whose flag takes one item at a time, and is named for that."""


class Parser(argparse.ArgumentParser):
    """Reports a wrong option in one line, like any other bad input."""

    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def run(
    parser: Parser,
    work: Callable[[argparse.Namespace, list[str]], None],
    argv: Sequence[str] | None,
) -> int:
    """Call ``work(options, notes)`` and return the exit status.

    The notes that `work` collects are printed at the end, and above the message if it fails.
    """
    notes: list[str] = []
    try:
        work(parser.parse_args(argv), notes)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more on its way out, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (InputError, OSError, MemoryError) as error:
        full = "Memory ran out. Try the method landmark, or fewer rows or columns."
        said = f"{parser.prog}: {full if isinstance(error, MemoryError) else error}"
        say(*notes, Guess(said, getattr(next(iter(error.args), None), "switches", None)))
        return BAD_INPUT
    say(*notes)
    return 0


def say(*lines: str) -> None:
    for line in lines:
        print(_with_flags(line), file=sys.stderr, flush=True)


def _with_flags(note: str) -> str:
    """A guess is followed by the flags that overrule it, and a doubtful one is a warning."""
    offers = [
        f"  {words}: {shlex.join(_flags(arguments))}"
        for words, arguments in getattr(note, "switches", {}).items()
    ]
    return "\n".join(["Warning: " * getattr(note, "is_doubt", False) + note, *offers])


def _flags(arguments: Mapping[str, Any]) -> Iterator[str]:
    for name, value in arguments.items():
        if name == "features":
            name, value = (
                "columns",
                ",".join('"{}"'.format(it.replace('"', '""')) if "," in it else it for it in value),
            )
        flag = f"--{SINGULAR.get(name, name).replace('_', '-')}"
        for item in value if isinstance(value, list | tuple) else [value] * (name != "download"):
            shown = "".join(letter if letter.isprintable() else " " for letter in str(item))
            if name in SINGULAR or shown.startswith("-"):
                yield f"{flag}={shown}"
            else:
                yield from (flag, "none" if item is None else shown)


def progress() -> Callable[[float, str], None]:
    """Something to call with the share that is done, and of what. It prints every two seconds."""
    last_shown = time.monotonic()

    def show(share: float, what: str) -> None:
        nonlocal last_shown
        if time.monotonic() - last_shown >= PROGRESS_SECONDS:
            last_shown = time.monotonic()
            say(f"{what}: {share:.0%}")

    return show
