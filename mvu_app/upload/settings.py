"""The preview's controls. Each shows what the upload holds, and reports a change to it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from mvu_app.ui import text
from mvu_app.upload.guesses import has_feature_choice
from mvu_app.upload.reading import READ_DEFAULTS, usable_columns
from mvu_app.upload.state import Upload
from mvu_engine.tables import LAYOUTS, Table, limits
from mvu_engine.tables.code_pages import CODE_PAGES
from mvu_engine.tables.reader import DECIMAL_MARKS
from mvu_engine.tables.source import SEPARATORS

MAX_LISTED_FEATURES = 40
"""Beyond this many usable columns, features are typed as ranges rather than picked singly."""
MAX_LISTED_COLUMNS = 500
"""A drop-down list of tens of thousands stalls the browser."""

_TREATMENTS = {
    "scaling": (
        "Scaling",
        {"auto": "Detect", "none": "None", "standard": "Standardise", "range": "From 0 to 1"},
    ),
    "missing": ("Missing values", {"drop": "Drop the row", "impute": "Use the median"}),
}
_ROLES = {
    "label": ("Label", "Classes or a quantity: colours the points and guides supervised methods."),
    "names": ("Names", "Shown when you hover over a point."),
    "actions": (
        "Actions",
        "What leads from each row to the next, for action respecting embedding.",
    ),
}
_TOTALS = {"auto": "Detect", "keep": "Keep", "drop": "Leave out"}
_RANGES = "Names, numbers, ranges such as `3:500` and patterns such as `gene*`, parted by commas."


class Settings:
    """Draws the controls of one upload. `key` starts the key of each."""

    def __init__(self, upload: Upload, key: str) -> None:
        self.upload, self.key = upload, key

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
                **self._bind(role, column, spelt),
            )
        if table.metric == "euclidean":
            for place, (name, (label, options)) in zip(
                st.columns(2), _TREATMENTS.items(), strict=True
            ):
                with place:
                    self._select(label, name, options, self.upload.choices[name])

    def file_format(self) -> None:
        upload = self.upload
        reading = READ_DEFAULTS | upload.reading
        dialect = None if upload.table is None else upload.table.dialect

        def detected(label: str, name: str, options: list[str]) -> None:
            shown = {"": "Detect"} | {option: option for option in options}
            self._select(label, name, shown, reading[name] or "", lambda value: value or None)

        layouts = {name: words.capitalize() for name, words in LAYOUTS.items()}
        self._select("Layout", "layout", layouts | {"auto": "Detect"}, reading["layout"])
        left, right = st.columns(2)
        with left:
            if upload.sheets:
                detected("Sheet", "sheet", list(upload.sheets))
            if dialect is None or dialect.separator:
                detected("Separator", "separator", [*SEPARATORS, ":", "~", "^"])
            if dialect is None or dialect.encoding:
                others = ["cp437", "cp850", "koi8_r", "euc_jp"]
                detected("Encoding", "encoding", ["utf-8", "utf-16", *CODE_PAGES, *others])
            detected("Decimal mark", "decimal", list(DECIMAL_MARKS))
        with right:
            if dialect is None or not dialect.schema:
                lines = {"auto": "Detect", 0: "None"} | {at: f"Line {at}" for at in range(1, 501)}
                line = reading["header_line"] or 0
                self._select("Header", "header_line", lines, line, lambda value: value or None)
                self._select("Rows of totals", "totals", _TOTALS, reading["totals"])
            st.text_input(
                "Also missing",
                placeholder="-999; not measured",
                help="Further ways of writing a missing value, with semicolons between them.",
                **self._bind("missing_values", "; ".join(reading["missing_values"]), _listed),
            )

    def labels_file(self) -> None:
        if self.upload.labels_file is not None:
            st.markdown(f"Labels from **{text.markdown(self.upload.labels_file[0])}**")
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
                help="A column of text categories becomes a column of 0 and 1 for each value.",
                **self._bind("features", upload.features()),
            )
            return
        chosen = upload.choices["features"]
        unchanged = "Those suggested" if chosen is None else f"{len(chosen):,} columns"
        for name, label, blank in (("include", "Features", unchanged), ("exclude", "Except", "")):
            bound = self._bind(name, upload.ranges.get(name, ""))
            st.text_input(label, placeholder=blank, help=_RANGES, **bound)

    def _select(
        self,
        label: str,
        name: str,
        options: Mapping[Any, str],
        value: Any,
        parse: Callable[[Any], Any] | None = None,
    ) -> None:
        """A drop-down list of `options`, by the words shown for each."""
        options = {**options, value: options.get(value, str(value))}
        bound = self._bind(name, value, parse)
        st.selectbox(label, list(options), format_func=options.__getitem__, **bound)

    def _bind(
        self, name: str, value: Any, parse: Callable[[Any], Any] | None = None
    ) -> dict[str, Any]:
        """Keywords that make a widget show `value`, and report a change as the argument `name`."""
        key = f"{self.key}_{name}"
        # Forcing the value on every run would undo what is being typed.
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            entered = st.session_state[key]
            self.upload.change({name: parse(entered) if parse else entered})

        return {"key": key, "on_change": changed}


def _listed(typed: str) -> list[str]:
    return [word.strip() for word in typed.split(";") if word.strip()]
