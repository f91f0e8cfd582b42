"""Linked panels of points in a browser, for the dashboard, the report and notebooks.

    content = payload(Columns(data), panels_of(data, {"MVU": result}))
    html = embedded(content)

The browser's side is in js/. This package packs what it shows.
"""

import lazy_loader

# Lazily, so that the colours alone load no solver.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
