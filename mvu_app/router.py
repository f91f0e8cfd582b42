"""The script that Streamlit runs: the frame round every page, then the page."""

import traceback
from pathlib import Path

import streamlit as st

import mvu_engine
from mvu_app import jobs, picker, text, theme, url
from mvu_app.site import PAGES, page_file


def raised_by_engine(error: ValueError) -> bool:
    origin = Path(traceback.extract_tb(error.__traceback__)[-1].filename)
    return origin.is_relative_to(Path(mvu_engine.__file__).parent)


st.set_page_config(page_icon=theme.ASSETS / "icon.svg", layout="wide")
home = st.Page(page_file("mvu"), title=PAGES["mvu"], url_path="home", default=True)
others = [
    st.Page(page_file(name), title=title, url_path=name)
    for name, title in PAGES.items()
    if name != "mvu" and page_file(name).exists()
]
# Streamlit serves the default page at "/" alone, so "/mvu" forwards to it.
alias = st.Page(lambda: None, title=PAGES["mvu"], url_path="mvu", visibility="hidden")
page = st.navigation([home, *others, alias], position="top")
if page.url_path == "mvu":
    st.switch_page(home, query_params=st.query_params.to_dict())

st.set_page_config(page_title=f"{page.title} · MVU Explorer")
url.enter(page.url_path or "mvu")
theme.apply()
with jobs.page_run():
    picker.prepare()
    try:
        page.run()
    except ValueError as error:
        # The engine words its refusals for users. Any other error is a fault, and must surface.
        if not raised_by_engine(error):
            raise
        st.error(text.markdown(error))
url.publish()
