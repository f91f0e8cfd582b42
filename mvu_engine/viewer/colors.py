"""The one colour scheme of the viewer, the 3-D scene, the charts and the figures.

Every colour reads on white and on black. A column becomes one byte for each row, its shade, and a
palette turns shades into colours.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine.labels import NO_LABEL

BLUE, ORANGE, GREEN, PINK, SKY = "#1F83C4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9"
VERMILION, GREY = "#D55E00", "#8C929C"
ALERT = "#E8322B"
"""For what is wrong, such as short circuits."""
# Okabe and Ito's colours, with Tol's wine, olive and violet in place of black and pale yellow.
_SAFE = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, "#7F62C9", "#A5A533", "#A83A68")
# Each is the colour of middling lightness that lies farthest, in Oklab, from all before it.
_FURTHER = re.findall(
    r"#\w+",
    "#706018 #40E080 #C8B0F8 #90D0B8 #F8A898 #287070 #007800 #C878F0 #705078 #902898 #B01800 "
    "#F86070 #A06860 #3850C8 #50A818 #B0D010 #7890F8 #A87800 #D0C088 #F890E0 #C09070",
)
CLASSES = (*_SAFE, *_FURTHER)
# Viridis without its two ends, which vanish on black and on white.
SEQUENTIAL = ("#54429B", "#3D63A3", "#2A859B", "#21A585", "#58BF5E", "#A3CC2C", "#E8C51A")
DIVERGING = (BLUE, "#8FBBDA", "#D9DBDE", "#E6A877", VERMILION)

PALETTES = {
    "Okabe–Ito": CLASSES,
    "Tableau": (
        *("#1F77B4", "#FF7F0E", "#2CA02C", "#D62728", "#9467BD", "#8C564B", "#E377C2", "#BCBD22"),
        *("#17BECF", *_FURTHER),
    ),
    "Pastel": ("#66C2A5", "#FC8D62", "#8DA0CB", "#E78AC3", "#A6D854", "#FFD92F", *CLASSES[6:]),
}
SCALES = {
    "Viridis": SEQUENTIAL,
    "Plasma": ("#6F00A8", "#9814A0", "#BB3488", "#D5546E", "#EB7655", "#FA9B3D", "#FDC627"),
    "Turbo": ("#3F3E9C", "#4391FE", "#18DDC2", "#71FE5F", "#D0EA34", "#FEA732", "#E84B0C"),
    "Blue to red": DIVERGING,
}
MAX_CLASSES, LEVELS = len(CLASSES), 64
OTHERS, MISSING = 254, 255
"""The two grey shades."""
SHAPES = ("circle", "diamond", "square")
CLASSES_OF_A_SHAPE = 10
_MOST_CODES = 10  # A column of so few whole numbers is coloured as classes.


@dataclass(frozen=True, eq=False)
class Shading:
    """How one column colours the rows: by class or, if it has a `span`, along a scale.

    Attributes
    ----------
    shades : (n,) bytes. A class's place in the palette, or a level of the scale, or a grey.
    legend : the name of each shade that is listed.
    span : the values at the ends of the scale, and `ends` the words for them.
    """

    shades: np.ndarray
    legend: Mapping[int, str]
    span: tuple[float, float] | None = None
    ends: tuple[str, str] | None = None

    def colors(
        self, palette: str = "", scale: str = "", own: Mapping[str, str] | None = None
    ) -> np.ndarray:
        """(256,) the colour of each shade. `own` has the user's colours, by class."""
        usual = ramp(SCALES.get(scale, SEQUENTIAL)) if self.span else PALETTES.get(palette, CLASSES)
        colors = np.array([*usual, *[GREY] * (256 - len(usual))])
        for shade, name in self.legend.items():
            colors[shade] = (own or {}).get(name, colors[shade])
        return colors

    def shape(self, shade: int) -> str:
        """Thirty colours alone cannot be told apart."""
        return SHAPES[0 if self.span or shade >= MAX_CLASSES else shade // CLASSES_OF_A_SHAPE]

    def shades_of(self, values: ArrayLike) -> np.ndarray:
        """The shades that other rows get for their values of the same column."""
        column = pd.Series(values)
        if self.span:
            return _levels(pd.to_numeric(column, errors="coerce").to_numpy(float), *self.span)
        known = {name: shade for shade, name in self.legend.items()} | {NO_LABEL: MISSING}
        kinds, names = _class_names(column)
        return np.array([known.get(name, OTHERS) for name in names], dtype=np.uint8)[kinds]


def shading(column: pd.Series) -> Shading:
    """Text and a few whole numbers are classes. Other numbers lie on a scale."""
    if column.dtype.kind not in "fiu":
        return by_class(column)
    known = column.dropna().unique()
    are_codes = len(known) <= _MOST_CODES and np.isfinite(known).all() and not (known % 1).any()
    return by_class(column) if are_codes else by_value(column)


def by_class(values: ArrayLike, largest_first: bool = False) -> Shading:
    """Classes ordered by name, or by size. If too many, the rarest share a grey."""
    kinds, names = _class_names(values)
    counts = pd.Series(np.bincount(kinds), names).groupby(level=0, sort=False).sum()
    counts = counts.drop(NO_LABEL, errors="ignore").sort_values(ascending=False, kind="stable")
    common = list(counts.index[:MAX_CLASSES])
    if not largest_first:  # Padding makes "2" sort before "10".
        common.sort(key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
    legend = dict(enumerate(common))
    if rest := len(counts) - len(common):
        legend[OTHERS] = f"{rest:,} other{'s' * (rest > 1)}"
    places = pd.Index(common, dtype=object).get_indexer(names)
    shades = np.where(names == NO_LABEL, MISSING, np.where(places < 0, OTHERS, places))
    if MISSING in shades:
        legend[MISSING] = NO_LABEL
    return Shading(shades.astype(np.uint8)[kinds], legend)


def by_value(values: ArrayLike, span: tuple[float, float] | None = None) -> Shading:
    """A scale over `span`, or else over the values, less any that would use it up alone."""
    numbers = np.asarray(values, dtype=float)
    known = numbers[np.isfinite(numbers)]
    least, low, high, most = np.percentile(known, [0, 1, 99, 100]) if len(known) else np.zeros(4)
    slack = (high - low) / 2 or np.inf
    low, high = span or (
        low if least < low - slack else least,
        high if most > high + slack else most,
    )
    digits = 3 + int(np.log10(max(abs(low), abs(high)) / (high - low)) + 0.5 if high > low else 3)
    ends = (
        "≤ " * bool(least < low) + number_text(low, digits),
        "≥ " * bool(most > high) + number_text(high, digits),
    )
    legend = {MISSING: NO_LABEL} if len(known) < len(numbers) else {}
    return Shading(_levels(numbers, low, high), legend, (float(low), float(high)), ends)


def number_text(value: float, digits: int = 6) -> str:
    """At least so many significant digits, and no exponent at any everyday size."""
    if not 1e-5 <= abs(value) < 1e16:
        return f"{value:.{digits}g}"
    digits = max(digits, len(f"{abs(value):.0f}"))
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def ramp(stops: Sequence[str]) -> list[str]:
    """The colour of each level of a scale."""
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, len(stops) - 1, LEVELS)
    mixed = np.column_stack([np.interp(places, range(len(stops)), it) for it in channels])
    return [f"#{bytes(color).hex()}" for color in mixed.round().astype(np.uint8)]


def scheme() -> dict[str, Any]:
    """All this, for the browser."""
    return {
        "palettes": PALETTES,
        "scales": {name: ramp(stops) for name, stops in SCALES.items()},
        "grey": GREY,
        "torn": ORANGE,
        "alert": ALERT,
    }


def _levels(numbers: np.ndarray, low: float, high: float) -> np.ndarray:
    levels = np.clip((LEVELS - 1) * (numbers - low) / (high - low or 1), 0, LEVELS - 1).round()
    return np.where(np.isfinite(numbers), levels, MISSING).astype(np.uint8)


def _class_names(values: ArrayLike) -> tuple[np.ndarray, pd.Index]:
    """Each row's index into the names of the distinct values."""
    kinds, distinct = pd.factorize(pd.Series(values), use_na_sentinel=False)
    return kinds, pd.Index([_class_name(value) for value in distinct.tolist()], dtype=object)


def _class_name(value: object) -> str:
    if pd.isna(value):
        return NO_LABEL
    return number_text(value, 15) if isinstance(value, float) else str(value)
