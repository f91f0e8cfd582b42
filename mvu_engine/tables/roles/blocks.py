"""Columns that belong together: a questionnaire, a spectrum, or an earlier result of ours.

Each function changes `reasons`, which says for each column that is no feature why it is none.
"""

import re
from collections import Counter
from collections.abc import Callable
from itertools import groupby

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import titles
from mvu_engine.tables.levels import order_of
from mvu_engine.tables.roles.columns import Columns, holds_codes

BESIDE = "beside the block"
_MOST_BESIDE, _FEWEST_ITEMS, _LONG_SERIES, _SHORT_SERIES = 30, 5, 20, 8
# Stems that number columns of any kind.
_ANY_STEM = re.compile(r"(v|x|f|c|a|var(iable)?|feat(ure)?|col(umn)?|att(r|ribute)?)[ _.]?#", re.I)
# What this project writes after coordinates.
_RESULT = re.compile(
    r"(far|agreement|held_out|selection|.+ (far|agreement|alarm|partner rank|T2|Q|SPE))(_\d+)?"
)


def _features(columns: Columns, reasons: dict[int, str]) -> list[int]:
    return [at for at in range(len(columns.words)) if at not in reasons]


def add_answers(columns: Columns, reasons: dict[int, str]) -> None:
    """Three or more columns of answers on a scale, such as Disagree … Agree, are features."""
    table = columns.table
    worded = [at for at, why in reasons.items() if why in ("text", "classes")]
    if len(worded) < 3:
        return
    rows = np.arange(0, len(table), 1 + len(table) // 2000)
    answers = [
        at
        for at in worded[:1000]
        if not table.numeric[at] and order_of(table.text(at, rows).drop_null().unique().tolist())
    ]
    # Among many measurements, a few graded columns such as a quality stay categories.
    end = min((axes[0] for axes in titles.coordinates(table.columns).values()), default=np.inf)
    if len(answers) >= max(3, sum(at < end for at in _features(columns, reasons)) / 2):
        for at in answers:
            del reasons[at]


def leave_out_results(columns: Columns, reasons: dict[int, str]) -> list[str]:
    """Coordinates that were appended to the rows would decide the next picture."""
    table = columns.table
    found = titles.coordinates(table.columns)
    if not found:
        return []
    start = min(min(axes) for axes in found.values())
    before = [at for at in _features(columns, reasons) if at < start]
    n_axes = max(map(len, found.values()))
    has_others = before or table.source.features or table.texts
    if len(found) == 1 and (not has_others or n_axes > max(3, len(before))):
        return []  # Here they are the data, as the entries of a long vector are.
    results = [at for axes in found.values() for at in axes if at not in table.source.features]
    fresh = [at for at in results if at not in reasons]
    reasons |= dict.fromkeys(results, "coordinates")
    for at in range(start, len(table.columns)):
        if _RESULT.fullmatch(table.columns[at]):
            reasons[at] = "earlier result"
        elif re.fullmatch(r"group(_\d+)?", table.columns[at]):
            reasons.setdefault(at, "classes")
    # Built-in data is written with its true coordinates.
    for at in before[::-1]:
        if not re.fullmatch(r"true[1-3]", table.columns[at]) or at == before[0]:
            break
        reasons[at] = "coordinates"
    names = [table.columns[at] for at in fresh]
    said = f"Taken as the coordinates of an earlier embedding: {wording.names(names)}."
    features = [table.columns[at] for at in sorted([*_features(columns, reasons), *fresh])]
    return [wording.Guess(said, {"Embed them too": {"features": features}})] if fresh else []


def keep_block(columns: Columns, reasons: dict[int, str]) -> list[str]:
    """Where most features plainly form one block, the few beside it describe the samples."""
    table, features = columns.table, _features(columns, reasons)
    if len(features) <= _FEWEST_ITEMS:
        return []
    for find in (_questionnaire, _series, _measurements):
        block, what, is_plain = find(columns, features)
        if len(block) == len(features):
            return []
        if block and len(features) - len(block) <= min(len(block), _MOST_BESIDE):
            break
    else:
        return []
    beside = sorted(set(features) - set(block))
    inside, outside, every = ([table.columns[at] for at in it] for it in (block, beside, features))
    ends = f"{wording.quote(inside[0])} to {wording.quote(inside[-1])}"
    found = f"The {len(block):,} columns from {ends} form a block of {what}."
    if not is_plain:
        said = f"{found} Embedded with it: {wording.names(outside)}."
        return [wording.Guess(said, {"Embed the block alone": {"features": inside}})]
    reasons |= dict.fromkeys(beside, BESIDE)
    said = f"{found} Only it is embedded, without {wording.names(outside)}."
    return [wording.Guess(said, {"Embed them all": {"features": every}})]


_Block = tuple[list[int], str, bool]
"""Its columns, what they hold, and whether that is plain enough to act on unasked."""
_NONE: _Block = [], "", False


def _longest_run(features: list[int], belongs: Callable[[int], bool]) -> list[int]:
    runs = (list(run) for is_in, run in groupby(features, belongs) if is_in)
    return max(runs, key=len, default=[])


def _questionnaire(columns: Columns, features: list[int]) -> _Block:
    """Whole numbers on one short scale, or answers in words."""
    table = columns.table
    scales: dict[int, tuple[float, float]] = {}
    some = columns.values[:: 1 + len(table) // 500]
    if len(features) > 600 or not all(columns.words[at] for at in features):
        return _NONE
    for at in (at for at in features if columns.whole[at] and columns.lowest[at] <= 5):
        values, counts = np.unique(some[np.isfinite(some[:, at]), at], return_counts=True)
        values = values[~np.isin(values, (-99, -9, 98, 99, 999))]
        values = values[:-1] if len(values) > 2 and values[-1] == 9 > values[-2] + 1 else values
        # Counts of rare things are small whole numbers too, but mostly 0.
        if len(values) > 2 and np.ptp(values) <= 10 and counts[0] < 0.6 * counts.sum():
            scales[at] = values[0], values[-1]
    items = {at for at in features if not table.numeric[at]}
    if len(scales) > len(items):
        (low, high), n_exact = Counter(scales.values()).most_common(1)[0]
        alike = {at for at, ends in scales.items() if low <= ends[0] and ends[1] <= high}
        items |= alike if n_exact >= 0.6 * len(scales) or n_exact >= 0.8 * len(alike) else set()
    if len(_longest_run(features, items.__contains__)) < _FEWEST_ITEMS:
        return _NONE
    stems = Counter(titles.stem(table.columns[at]) for at in items)
    is_plain = len(items) >= 2 * (len(features) - len(items))
    is_plain |= sum(count for count in stems.values() if count > 2) >= 0.8 * len(items)
    # An item of the same series that asks for a percentage still belongs to it.
    items |= {at for at in features if stems[titles.stem(table.columns[at])] >= _FEWEST_ITEMS}
    return sorted(items), "answers on one scale", is_plain


def _series(columns: Columns, features: list[int]) -> _Block:
    """Titles that differ only in a number, such as wavelengths. Several may stand side by side."""
    table = columns.table
    stems = {at: titles.stem(table.layout.titles[at]) for at in features}
    counts = Counter(stems.values())
    block = _longest_run(features, lambda at: "#" in stems[at] and counts[stems[at]] >= 5)
    if (
        len(block) < _SHORT_SERIES
        or np.mean(columns.highest[block] - columns.lowest[block] == 1) > 0.5
    ):
        return _NONE  # Columns of 0 and 1 are one category, and no more than any other column.
    kinds = {stems[at] for at in block}
    is_long = len(block) >= max(_LONG_SERIES * len(kinds), 4 * (len(features) - len(block)))
    is_plain = is_long and not any(map(_ANY_STEM.fullmatch, kinds))
    # Among counts or genes, an odd title such as ACTB after gene1 to gene200 is one more of them.
    if columns.whole[features].all() or table.dialect.layout == "columns":
        is_plain &= any(_describes(columns, at) for at in set(features) - set(block))
    return (block, "one series", is_plain) if is_plain or len(kinds) == 1 else _NONE


def _describes(columns: Columns, at: int) -> bool:
    return titles.describes_samples(columns.table.layout.titles[at])


def _measurements(columns: Columns, features: list[int]) -> _Block:
    """Many measurements, such as genes, with an age, a grade or a status at either end."""
    is_turned = columns.table.dialect.layout == "columns"
    has_decimals = np.mean(columns.whole[features]) < 0.25

    def is_beside(at: int) -> bool:
        is_code = has_decimals and columns.words[at] and holds_codes(columns, at)
        return bool(is_code) or _describes(columns, at)

    start, stop = 0, len(features)
    while start < min(stop, _MOST_BESIDE) and is_beside(features[start]):
        start += 1
    while stop > max(start, len(features) - _MOST_BESIDE) and is_beside(features[stop - 1]):
        stop -= 1
    block = features[start:stop]
    if len(block) < (10 if is_turned else 50) or (
        has_decimals and columns.whole[block].mean() > 0.05
    ):
        return _NONE
    return block, "measurements", True
