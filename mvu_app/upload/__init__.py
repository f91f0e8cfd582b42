"""Uploading a table. It is held in the visitor's session, in memory only."""

from mvu_app.upload.panel import row_numbers, second_table, upload_of, upload_panel

__all__ = ["row_numbers", "second_table", "upload_of", "upload_panel"]
