"""Uploading a table. It is held in the visitor's session, in memory only."""

from mvu_app.upload.panel import current_upload, second_table, upload_panel

__all__ = ["current_upload", "second_table", "upload_panel"]
