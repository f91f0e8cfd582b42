"""What a visitor can take away from a page. Each file is built only when it is asked for."""

from mvu_app.downloads.panel import download_panel

__all__ = ["download_panel"]
