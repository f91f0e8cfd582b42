"""A course as static pages. Each step's page is run without a browser, and what it drew is kept."""

from mvu_app.handout.site import export

__all__ = ["export"]
