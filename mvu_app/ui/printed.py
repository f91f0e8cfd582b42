"""The switch that shows the result of a formula as the survey prints it, beside the correct one."""

import streamlit as st

from mvu_app.ui import controls

TITLE = "As printed"
"""The switch's label, and the title of the panel that it adds."""


def switch() -> bool:
    """Draw it only where the view has a printed form. Its link parameter is ``printed``."""
    is_on = controls.toggle(TITLE, "printed")
    st.caption("The survey of MVU that these pages follow prints this differently. See its result.")
    return is_on


def explain(printed: str, corrected: str) -> None:
    """What the survey prints and what follows from it, then what is done instead. Markdown."""
    st.markdown(f"**{TITLE}.** {printed}  \n**Corrected.** {corrected}")
