"""Linked panels, and the answers to what is selected in them, on any page.

selection = questions.Selection(data, panels_of(data, results))
questions.show(selection, "embeddings")
"""

import lazy_loader

# On first use, since workers import this package and must not wait for Streamlit.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
