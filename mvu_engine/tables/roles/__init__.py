"""Suggesting what each column is for: a feature, the label, the rows' names, or nothing."""

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import titles
from mvu_engine.tables.cells import TEXT, TRUTH
from mvu_engine.tables.roles import blocks, codes
from mvu_engine.tables.roles.columns import (
    ID,
    Columns,
    holds_codes,
    is_called_classes,
    is_classes,
    why_no_feature,
)
from mvu_engine.tables.table import MAX_CLASSES, TEXT_SAMPLE, Table

_NAME_WORDS = {"name", "names", "title"}
_COLUMNS_TRIED = 200
# The file says only that such a column is no feature. What it is remains to be seen.
_UNDECIDED = (None, "metadata", "labels file", "index")


def suggest_roles(table: Table) -> None:
    """Fill in the table's features, label, names and actions, and say what was left out."""
    columns, source = Columns(table), table.source
    reasons = dict(source.uses)
    for at in range(len(table.columns)):
        if at not in source.features and reasons.get(at) in _UNDECIDED:
            why = why_no_feature(columns, at) or ("classes" if is_classes(columns, at) else None)
            if why := why or reasons.get(at) or ("metadata" if source.features else None):
                reasons[at] = why
    notes: list[str] = []
    if not source.features:
        blocks.add_answers(columns, reasons)
    notes += blocks.leave_out_results(columns, reasons)
    if not source.features:
        notes += _free_text(columns, reasons) + blocks.keep_block(columns, reasons)
    free = [at for at in range(len(table.columns)) if reasons.get(at) in (None, "text", "classes")]
    actions = next((at for at in free if columns.words[at] in (["action"], ["actions"])), None)
    label = _label(columns, {at: why for at, why in reasons.items() if at != actions})
    names = _names(columns, reasons, label)
    clocks = [at for at, why in reasons.items() if why == "time"]
    roles = ((names, "names"), (actions, "actions"), (label, "label"))
    reasons |= {at: role for at, role in roles if at is not None and reasons.get(at) != "ID"}
    table.label, table.names, table.actions = (
        None if at is None else table.columns[at] for at in (label, names, actions)
    )
    table.left_out = {table.columns[at]: reasons[at] for at in sorted(reasons)}
    table.features = [name for name in table.columns if name not in table.left_out]
    if table.left_out:
        table.notes.append(_left_out_note(table))
    table.notes += notes + _clock_notes(table, clocks) + _lacking_actions(table, actions)
    if not source.features:
        table.notes += _possible_classes(columns, reasons)
    if table.metric != "precomputed" and not source.image_shape:
        table.notes += codes.notes(columns)


def _left_out_note(table: Table) -> str:
    by_reason: dict[str, list[str]] = {}
    for name, why in table.left_out.items():
        by_reason.setdefault(why, []).append(name)
    listed = "; ".join(f"{wording.names(group)} ({why})" for why, group in by_reason.items())
    return f"Not suggested as features: {listed}."


def _clock_notes(table: Table, clocks: list[int]) -> list[str]:
    if not clocks or table.source.features:
        return []
    names = [table.columns[at] for at in clocks]
    said = f"Taken as the time of each row, which an axis would follow: {wording.names(names)}."
    wanted = {*names, *table.features}
    features = [name for name in table.columns if name in wanted]
    return [wording.Guess(said, {"Embed the time too": {"features": features}})]


def _lacking_actions(table: Table, at: int | None) -> list[str]:
    if at is None or not (blank := table.text(at).is_null().to_numpy(False)[:-1]).any():
        return []
    said = f"{wording.quote(table.columns[at])} is empty on {table.where(np.flatnonzero(blank))}."
    return [wording.Doubt(f"{said} As actions, it needs a value in every row but the last.")]


def _free_text(columns: Columns, reasons: dict[int, str]) -> list[str]:
    """Free text is the feature, unless there are numbers enough to embed."""
    table = columns.table
    texts = [at for at in map(table.position, table.texts) if reasons.get(at) == "text"]
    if not texts:
        return []
    others = [at for at in range(len(table.columns)) if at not in reasons]
    name = table.columns[texts[0]]
    measured = [at for at in others if not holds_codes(columns, at)]
    # The name of a firm or a film has several words too, but is no reason to ignore a number.
    is_prose = (
        table.text(texts[0], np.arange(min(len(table), 99))).to_pandas().str.len().mean() > 45
    )
    if len(others) > 2 or len(measured) > is_prose:
        said = f"{wording.quote(name)} holds free text, which is not embedded."
        return [wording.Guess(said, {"Embed the text instead": {"features": [name]}})]
    del reasons[texts[0]]
    for at in others:
        is_label = columns.whole[at] and is_called_classes(columns, at)
        reasons[at] = "classes" if is_label else blocks.BESIDE
    said = f"The features come from the free text in {wording.quote(name)}."
    switch = {"Embed the numbers instead": {"features": [table.columns[at] for at in others]}}
    return [wording.Guess(said, switch)] if others else []


def _possible_classes(columns: Columns, reasons: dict[int, str]) -> list[str]:
    """A lone column of codes among measurements may be classes under a title that is not known."""
    whole = [int(at) for at in np.flatnonzero(columns.whole) if at not in reasons]
    if len(whole) != 1 or columns.n_fractional < 2 or not holds_codes(columns, at := whole[0]):
        return []
    name = columns.table.columns[at]
    said = f"{wording.quote(name)} was taken as a feature, but its numbers may stand for classes."
    note = wording.Doubt(said, {"Take it as the label": {"label": name}})
    return [] if TRUTH in columns.table.cells.kinds[:, at] else [note]


def _label(columns: Columns, reasons: dict[int, str]) -> int | None:
    """A column of few classes: one declared or called so, or the last one, or the first."""
    table = columns.table
    if declared := [at for at, why in reasons.items() if why == "label"]:
        return declared[0]
    found = sorted(at for at, why in reasons.items() if why in ("text", "classes"))[:_COLUMNS_TRIED]
    coded = [at for at, why in reasons.items() if why == blocks.BESIDE and holds_codes(columns, at)]
    named = [at for at in found if titles.names_classes(table.layout.titles[at])]
    named.sort(key=lambda at: not {"label", "class", "target"}.intersection(columns.words[at]))
    last = [at for at in found if at == len(table.columns) - 1]
    for at in [*named, *last, *found, *coded]:
        limit = min(MAX_CLASSES, len(table) - 1 if at in named else len(table) // 2)
        complete = np.mean(table.cells.kinds[:, at] >= TEXT) > 0.5
        if complete and 2 <= table.n_distinct(at) <= limit:
            return at
    return None


def _names(columns: Columns, reasons: dict[int, str], label: int | None) -> int | None:
    """Text that nearly tells the rows apart, or else an ID."""
    table, words = columns.table, columns.words
    if declared := [at for at, why in reasons.items() if why == "names"]:
        return declared[0]
    texts = [at for at, why in reasons.items() if why == "text" and at != label]
    texts = sorted(texts, key=lambda at: not _NAME_WORDS.intersection(words[at]))
    for at in texts[:_COLUMNS_TRIED]:
        called_so = any(word in _NAME_WORDS or ID.fullmatch(word) for word in words[at])
        if table.n_distinct(at) >= (0.3 if called_so else 0.8) * min(len(table), TEXT_SAMPLE):
            return at
    ids = [at for at, why in reasons.items() if why == "ID" or table.source.uses.get(at) == "index"]
    ids = [at for at in ids if at != label]
    return max(ids[:_COLUMNS_TRIED], key=table.n_distinct, default=None)
