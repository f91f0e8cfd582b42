"""Widgets that show what an upload holds, and report a change to it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from mvu_app.upload.state import Upload

Parse = Callable[[Any], Any] | None


class Controls:
    """Draws controls of one upload. `key` starts the key of each."""

    def __init__(self, upload: Upload, key: str) -> None:
        self.upload, self.key = upload, key

    def select(
        self,
        label: str,
        name: str,
        options: Mapping[Any, str],
        value: Any,
        parse: Parse = None,
        also: Mapping[str, Any] | None = None,
        help: str | None = None,
    ) -> None:
        """A drop-down list of `options`, by the words shown for each."""
        options = {**options, value: options.get(value, str(value))}
        bound = self.bind(name, value, parse, also)
        st.selectbox(label, list(options), format_func=options.__getitem__, help=help, **bound)

    def bind(
        self, name: str, value: Any, parse: Parse = None, also: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """Keywords that make a widget show `value`, and report a change as the argument `name`.

        The arguments in `also` are changed with it.
        """
        key = f"{self.key}_{name}"
        # Forcing the value on every run would undo what is being typed.
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            entered = st.session_state[key]
            self.upload.change({**(also or {}), name: parse(entered) if parse else entered})

        return {"key": key, "on_change": changed}
