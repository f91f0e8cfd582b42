"""What a format declares, and what formats share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec

from mvu_engine import wording
from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables.source import Source


@dataclass
class ReadOptions:
    """The user's overrides. `sheets` collects what there was to choose from, even on failure."""

    separator: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    layout: str = "auto"
    quotes: str = "auto"
    bad_images: str = "refuse"
    depth: int = 0
    """How many archives lie round this file."""
    sheets: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Format:
    """A module of this package becomes a format by defining ``FORMAT``.

    Attributes
    ----------
    name, extensions : for help texts. The content alone decides how a file is read.
    signature : a regular expression that matches the start of such a file.
    read : returns None if, on a closer look, the file is of another format.
    text : whether the file is decoded first, so that `signature` and `read` see UTF-8.
    order : formats with a lower number are tried first.
    """

    name: str
    extensions: tuple[str, ...]
    signature: bytes
    read: Callable[[bytes, ReadOptions], Source | None]
    text: bool = False
    order: int = 0


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Round a library's parser, whose layers each have error types of their own."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise TooLargeError(f"This {what} does not fit in memory. Save a smaller one.") from error
    except BaseException as error:  # A panic in a Rust library is no Exception.
        raise damage_error(what) from error


def damage_error(what: str) -> InputError:
    return InputError(f"This {what} is damaged. Save it again, or as CSV.")


def require(package: str, what: str) -> None:
    """A package of the extra `formats`."""
    if find_spec(package) is None:
        raise InputError(wording.missing_package(what, package, "formats"))


def choose(
    options: ReadOptions, names: Sequence[str], likeliest: str, noun: str
) -> tuple[str, list[str]]:
    """The sheet, array or file that the user named, or else the likeliest with a note."""
    options.sheets = list(names)
    if options.sheet is not None:
        if options.sheet not in names:
            raise InputError(
                f"There is no {noun} {wording.quote(options.sheet)}. "
                f"The {noun}s are {wording.names(options.sheets, 20)}."
            )
        return options.sheet, []
    others = [name for name in names if name != likeliest]
    note = wording.Doubt(
        f"Of the {noun}s {wording.names(options.sheets)}, {wording.quote(likeliest)} was read.",
        {f"Read {wording.quote(name)}": {"sheet": name} for name in others[:3]},
    )
    return likeliest, [note] if others else []
