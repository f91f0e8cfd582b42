"""The script that Streamlit runs: the frame round every page, then the page."""

import streamlit as st

from mvu_app import jobs
from mvu_app.shell import picker, welcome
from mvu_app.shell.course import authoring, card
from mvu_app.shell.menu import PAGES, page_file
from mvu_app.ui import text, theme, url
from mvu_engine.errors import InputError

# Streamlit reads .streamlit/config.toml only when it is started beside that folder.
st.set_option("client.disableDataExport", True)
st.set_page_config(page_icon=theme.ASSETS / "icon.svg", layout="wide")
pages = {
    name: st.Page(
        page_file(name),
        title=title,
        url_path="home" if name == "mvu" else name,
        default=name == "mvu",
    )
    for name, title in PAGES.items()
}
# Streamlit serves the default page at "/" alone, so "/mvu" forwards to it.
alias = st.Page(lambda: None, title=PAGES["mvu"], url_path="mvu", visibility="hidden")
help_page = st.Page(welcome.help_page, title="Help", url_path="help", visibility="hidden")
page = st.navigation([*pages.values(), alias, help_page], position="top")
if page.url_path == "mvu":
    st.switch_page(pages["mvu"], query_params=st.query_params.to_dict())

st.set_page_config(page_title=f"{page.title} · MVU Explorer")
is_link = bool(st.query_params) and st.query_params.to_dict() != url.parameters()
url.enter(page.url_path or "mvu")
if elsewhere := card.open_step(page.url_path or "mvu", is_link):
    st.switch_page(pages[elsewhere])
url.publish()
theme.apply()
with st.sidebar.container(horizontal=True, vertical_alignment="center", wrap=False):
    card.menu()
    st.page_link(help_page, icon=":material/help:")
with jobs.page_run():
    picker.prepare()
    welcome.ways_in()
    try:
        if card.card():
            page.run()
            card.check_settings()
    except picker.NotReady:
        pass
    except InputError as error:
        st.error(text.markdown(error))
url.publish()
authoring.dialog(picker.shown_work(), card.want)
