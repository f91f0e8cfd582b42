"""The preview's controls for the columns, the file's format and the labels file."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from mvu_app.ui import text
from mvu_app.upload.binding import Controls
from mvu_app.upload.guesses import has_feature_choice
from mvu_app.upload.reading import READ_DEFAULTS, usable_columns
from mvu_engine.tables import LAYOUTS, Table, limits
from mvu_engine.tables.code_pages import CODE_PAGES
from mvu_engine.tables.reader import DECIMAL_MARKS
from mvu_engine.tables.source import SEPARATORS, LongColumns

MAX_LISTED_FEATURES = 40
"""Beyond this many usable columns, features are typed as ranges rather than picked singly."""
MAX_LISTED_COLUMNS = 500
"""A drop-down list of tens of thousands stalls the browser."""

_ROLES = {
    "label": ("Label", "Classes or a quantity: colours the points and guides supervised methods."),
    "names": ("Names", "Shown when you hover over a point."),
    "actions": (
        "Actions",
        "What leads from each row to the next, for action respecting embedding.",
    ),
}
_TOTALS = {"auto": "Detect", "keep": "Keep", "drop": "Leave out"}
_QUOTES = {"auto": "Detect", "fields": "Enclose fields", "text": "Are ordinary text"}
_BAD_IMAGES = {"refuse": "Refuse the file", "skip": "Skip them"}
_LABELS_BY = {"auto": "By name, where there are names", "order": "In order"}
_REPEATS = {"refuse": "Refuse", "mean": "Mean", "sum": "Sum"}
_ABSENT = {"auto": "Detect", "missing": "Missing", "zero": "Zero"}
_LONG = {
    "sample_column": ("samples", "Samples", "Each of its values becomes a row."),
    "variable_column": ("variables", "Variables", "Each of its values becomes a column."),
    "value_column": ("value", "Values", "The column of measurements."),
}
_RANGES = "Names, numbers, ranges such as `3:500` and patterns such as `gene*`, parted by commas."


class Settings(Controls):
    def columns(self, table: Table) -> None:
        if has_feature_choice(table):
            self._features(table)
        listed = table.columns if has_feature_choice(table) else list(table.left_out)
        if cut := len(listed) > MAX_LISTED_COLUMNS:
            listed = [*dict.fromkeys([*table.left_out, listed[-1], *listed])][:MAX_LISTED_COLUMNS]

        def spelt(typed: str | None) -> str | None:
            return table.columns[table.position(typed)] if typed and typed in table else typed

        for place, (role, (label, purpose)) in zip(st.columns(3), _ROLES.items(), strict=True):
            column = self.upload.choices[role]
            # Only a list without a default has the button that empties it.
            place.selectbox(
                label,
                listed if column is None or column in listed else [column, *listed],
                None,
                placeholder="None",
                help=f"{purpose} Type the name of a column that is not listed." if cut else purpose,
                accept_new_options=cut,
                **self.bind(role, column, spelt),
            )

    def file_format(self) -> None:
        upload = self.upload
        reading = READ_DEFAULTS | upload.reading
        dialect = None if upload.table is None else upload.table.dialect

        def detected(label: str, name: str, options: list[str]) -> None:
            shown = {"": "Detect"} | {option: option for option in options}
            self.select(label, name, shown, reading[name] or "", lambda value: value or None)

        layouts = {name: words.capitalize() for name, words in LAYOUTS.items()}
        self.select("Layout", "layout", layouts | {"auto": "Detect"}, reading["layout"])
        if upload.long or reading["layout"] == "long":
            self._long(upload.long, reading)
        left, right = st.columns(2)
        with left:
            if upload.sheets:
                detected("Sheet", "sheet", list(upload.sheets))
            if dialect is None or dialect.separator:
                detected("Separator", "separator", [*SEPARATORS, ":", "~", "^"])
                self.select("Quotation marks", "quotes", _QUOTES, reading["quotes"])
            if dialect is None or dialect.encoding:
                others = ["cp437", "cp850", "koi8_r", "euc_jp"]
                detected("Encoding", "encoding", ["utf-8", "utf-16", *CODE_PAGES, *others])
            detected("Decimal mark", "decimal", list(DECIMAL_MARKS))
            if reading["bad_images"] != READ_DEFAULTS["bad_images"]:
                self.select("Unreadable images", "bad_images", _BAD_IMAGES, reading["bad_images"])
        with right:
            if dialect is None or not dialect.schema:
                lines = {"auto": "Detect", 0: "None"} | {at: f"Line {at}" for at in range(1, 501)}
                line = reading["header_line"] or 0
                self.select("Header", "header_line", lines, line, lambda value: value or None)
                self.select("Rows of totals", "totals", _TOTALS, reading["totals"])
            st.text_input(
                "Also missing",
                placeholder="-999; not measured",
                help="Further ways of writing a missing value, with semicolons between them.",
                **self.bind("missing_values", "; ".join(reading["missing_values"]), _listed),
            )
            st.text_input(
                "Codes for missing",
                placeholder="9; 99",
                help="Numbers that are missing only in the columns where they lie far from the "
                "other values, as 9 does among 0, 1 and 2.",
                **self.bind("missing_codes", "; ".join(reading["missing_codes"]), _listed),
            )

    def _long(self, found: LongColumns | None, reading: Mapping[str, Any]) -> None:
        """A refused table has no columns to list, unless it was read before. They can be typed."""
        listed = list(found.columns if found else ())[:MAX_LISTED_COLUMNS]
        places = [*st.columns(2), *st.columns(3)]
        for place, (name, (field, label, purpose)) in zip(places, _LONG.items(), strict=False):
            value = reading[name] or (getattr(found, field) if found else None)
            chosen = [value] if isinstance(value, str) else list(value or ())
            options = list(dict.fromkeys([*listed, *chosen]))
            about: dict[str, Any] = {"help": purpose, "accept_new_options": not listed}
            if name == "value_column":
                bound = self.bind(name, value)
                place.selectbox(label, options, None, placeholder="Detect", **about, **bound)
            else:
                bound = self.bind(name, chosen)
                place.multiselect(label, options, placeholder="Detect", **about, **bound)
        with places[3]:
            self.select("Repeated pairs", "repeats", _REPEATS, reading["repeats"])
        with places[4]:
            self.select("Absent pairs", "absent", _ABSENT, reading["absent"])

    def labels_file(self) -> None:
        if self.upload.labels_file is not None:
            st.markdown(f"Labels from **{text.markdown(self.upload.labels_file[0])}**")
            matched = self.upload.reading.get("labels_by", "auto")
            self.select("Match its rows", "labels_by", _LABELS_BY, matched)
            st.button("Remove the labels", on_click=self.upload.change, args=({"labels": None},))
            return
        key = f"{self.key}_second_file"

        def take() -> None:
            file = st.session_state[key]
            self.upload.change({"labels": file and (file.name, file.getvalue())})

        st.file_uploader(
            "A second file with a row for each sample, in the same order or under the same name",
            key=key,
            on_change=take,
            max_upload_size=limits.MAX_MEGABYTES,
        )

    def _features(self, table: Table) -> None:
        upload, usable = self.upload, usable_columns(table)
        if len(usable) <= MAX_LISTED_FEATURES and not any(upload.ranges.values()):
            # The list follows the suggestion, which follows the label, until the user changes it.
            st.multiselect(
                "Features",
                usable,
                help="Numbers, ordered answers and categories go together. Free text goes alone.",
                **self.bind("features", upload.features()),
            )
            return
        chosen = upload.choices["features"]
        unchanged = "Those suggested" if chosen is None else f"{len(chosen):,} columns"
        for name, label, blank in (("include", "Features", unchanged), ("exclude", "Except", "")):
            bound = self.bind(name, upload.ranges.get(name, ""))
            st.text_input(label, placeholder=blank, help=_RANGES, **bound)


def _listed(typed: str) -> list[str]:
    return [word.strip() for word in typed.split(";") if word.strip()]
