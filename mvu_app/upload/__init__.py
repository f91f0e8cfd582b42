"""Uploading a table or a saved study. It is held in the visitor's session, in memory only."""

import lazy_loader

OPENED_AT_START = "MVU_STUDY"
"""The environment variable by which ``mvu open`` names its file."""

# On first use, since workers import this package and must not wait for Streamlit.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
