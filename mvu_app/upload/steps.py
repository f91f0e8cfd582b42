"""The preview's controls for the steps of a preparation, in the order in which they are applied."""

from itertools import count
from typing import Any

import streamlit as st

from mvu_app.upload.binding import Controls
from mvu_engine.tables import Preparation, Table
from mvu_engine.tables.preparation import encoder

_TRANSFORMS = {
    "auto": "Detect",
    "none": "None",
    "log": "Logarithm",
    "counts": "Counts",
    "hellinger": "Hellinger",
    "rows": "Standardise each row",
    "rank": "Ranks",
}
_SCALINGS = {"auto": "Detect", "none": "None", "standard": "Standardise", "range": "From 0 to 1"}
_MISSING = {"drop": "Drop the row", "impute": "Use the median"}
_OUTLIERS = {"keep": "Keep", "drop": "Drop the row"}
_HELP = {
    "transform": "**Counts** scales each row to one total and takes log(1 + x). **Hellinger** "
    "takes the square root of each value's share of its row. **Standardise each row** removes a "
    "spectrum's baseline and scatter. **Ranks** are taken within each column.",
    "most_variable": "Keep only so many features: those with the largest variance.",
    "pca": "Reduce the features to so many principal components before the rows are compared.",
    "levels": "One order on each line, from lowest to highest; `|` joins equal answers. They are "
    "coded as 1, 2, 3, …. Without any line, all answers are one-hot coded.",
    "encoder": "**Words** weights each text's words by TF-IDF. **Meaning** runs a sentence encoder "
    "on the server, which downloads it once. The texts are sent nowhere.",
}


class Steps(Controls):
    """Draws a numbered control for each step that the features can have."""

    def draw(self, table: Table) -> None:
        source = self.upload.data and self.upload.data.source
        self._fitted = source if isinstance(source, Preparation) else None
        self._numbers = count(1)
        features = self._fitted.features if self._fitted else self.upload.choices["features"]
        features = [name for name in features or table.features if name in table]
        if table.metric == "precomputed":
            st.caption(f"A table of {table.dialect.layout} is embedded as it is.")
        elif self._fitted.text if self._fitted else set() < set(features) <= set(table.texts):
            self._for_text()
        else:
            is_worded = not all(table.numeric[table.position(name)] for name in features)
            if is_worded and table.source.sparse is None:
                self._levels()
            self._for_numbers(is_dense=table.source.sparse is None)

    def _numbered(self, label: str) -> str:
        return f"{next(self._numbers)}\\. {label}"

    def _for_numbers(self, is_dense: bool) -> None:
        steps: list[tuple[Any, ...]] = [
            (self._choice, "Missing values", "missing", _MISSING),
            (self._choice, "Transform", "transform", _TRANSFORMS),
            (self._count, "Most variable features", "most_variable", "All"),
            (self._choice, "Outliers", "outliers", _OUTLIERS),
            (self._choice, "Scaling", "scaling", _SCALINGS),
            (self._count, "Principal components", "pca", "None"),
        ]
        steps = [step for step in steps if is_dense or step[2] not in ("missing", "outliers")]
        for at in range(0, len(steps), 2):
            for place, (draw, *about) in zip(st.columns(2), steps[at : at + 2], strict=True):
                with place:
                    draw(*about)

    def _for_text(self) -> None:
        model, label = self.upload.choices["encoder"], self._numbered("Compare texts by their")
        options = {"": "Words", encoder.offered(): "Meaning"}
        asked, help = {"download": True}, _HELP["encoder"]
        self.select(label, "encoder", options, model or "", lambda it: it or None, asked, help)
        if model:
            self._count("Principal components", "pca", "None")
        else:
            self._count("Dimensions", "pca", "Up to 100", "Those that the truncated SVD keeps.")

    def _levels(self) -> None:
        asked = self.upload.choices["levels"]
        orders = self._fitted.levels.values() if self._fitted else ()
        shown = dict.fromkeys(orders) if isinstance(asked, str) else asked
        st.text_area(
            self._numbered("Ordered answers"),
            placeholder="Low < Medium < High",
            height="content",
            help=_HELP["levels"],
            **self.bind("levels", "\n".join(shown), _orders),
        )

    def _choice(self, label: str, name: str, options: Any) -> None:
        chosen = self.upload.choices[name]
        also: dict[str, Any] = {}
        if name == "scaling" and self._fitted:  # Setting it ends all guessing in `prepare`.
            settled = self._fitted.choices
            also = {step: settled[step] for step in ("transform", "levels") if step in settled}
        self.select(self._numbered(label), name, options, chosen, also=also, help=_HELP.get(name))
        if chosen == "auto" and self._fitted:
            st.caption(f"Detected: {options[getattr(self._fitted, name)].lower()}")

    def _count(self, label: str, name: str, blank: Any, help: str | None = None) -> None:
        st.number_input(
            self._numbered(label),
            min_value=1,
            value=None,
            placeholder=blank,
            help=help or _HELP[name],
            **self.bind(name, self.upload.choices[name]),
        )


def _orders(typed: str) -> list[str] | str:
    return [line.strip() for line in typed.splitlines() if line.strip()] or "none"
