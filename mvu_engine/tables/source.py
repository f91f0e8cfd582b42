"""What a file format hands on: the cells, and whatever the file itself says about them."""

from dataclasses import dataclass, field
from typing import Any

from mvu_engine import wording
from mvu_engine.tables.grid import Grid

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "whitespace": " "}
"""By name. Of two that fit a file equally well, the earlier wins."""

LAYOUTS = {
    "auto": "detected",
    "rows": "a sample in each row",
    "columns": "a sample in each column",
    "distances": "distances between samples",
    "similarities": "similarities between samples",
    "long": "a measurement in each row",
}
PAIRWISE = ("distances", "similarities")


@dataclass(frozen=True)
class LongColumns:
    """Of a long table's `columns`, those that name the sample and the variable, and its values."""

    samples: tuple[str, ...]
    variables: tuple[str, ...]
    value: str
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Dialect:
    """How the file is written. What does not apply to its format is None.

    A `sheet` is also an array of a NumPy or MATLAB file, or a file in a zip archive. A format has
    a `schema` if it says where its column names and its data are.
    """

    format: str
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header_line: int | None = None
    decimal: str = "."
    missing_values: tuple[str, ...] = ()
    layout: str = "rows"
    schema: bool = False
    missing_codes: tuple[str, ...] = ()
    long: LongColumns | None = None

    def __str__(self) -> str:
        parts = [self.format]
        if self.separator and self.format == "text":
            known = {mark: name for name, mark in SEPARATORS.items()}
            name = known.get(self.separator, wording.quote(self.separator))
            parts = [f"{name}-separated {self.encoding} text"]
        if self.sheet:
            parts.append(
                "sheet " * (self.format in ("xlsx", "xls", "ods")) + wording.quote(self.sheet)
            )
        if self.layout != "rows":
            parts.append(LAYOUTS[self.layout])
        elif not self.schema:
            parts.append(f"header on line {self.header_line}" if self.header_line else "no header")
        if self.decimal == ",":
            parts.append("decimal comma")
        return ", ".join(parts)


@dataclass(eq=False)
class Source:
    """A file's cells. Columns are given by their position in the grid.

    Attributes
    ----------
    titles : the column names, if the grid holds only data. None if the table must be found in it.
    uses : what the file says that a column is, such as "label", "names", "classes" or "dates".
        No such column is a feature.
    features : the columns that alone are the features, if the file says so.
    one_unit : whether those are the entries of one vector, which scaling would distort.
    unwritten : columns made by the reader, which are not written back.
    image_shape : (height, width) if the features are the pixels of a grey image.
    sparse : (n, d) a matrix too large to be held densely. One column stands for all of it.
    first_index : the number that the file gives to the first column of `sparse`.
    sparse_names : (d,) what the file calls the columns of `sparse`, if anything.
    labels_file : a second file with a line for each row, found beside this one in an archive.
    """

    grid: Grid
    dialect: Dialect
    titles: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    uses: dict[int, str] = field(default_factory=dict)
    features: range = range(0)
    one_unit: bool = False
    unwritten: range = range(0)
    image_shape: tuple[int, int] | None = None
    sparse: Any = None
    first_index: int = 0
    sparse_names: list[str] | None = None
    labels_file: bytes | None = None
