"""Background jobs: slow work runs in worker processes that all visitors share.

Pages call `background`, several at once within a `batch`. The router encloses each run in
`page_run`. Tests of pages use `mvu_app.jobs.testing.settle`.
"""

from mvu_app.jobs.page import background, batch, page_run

__all__ = ["background", "batch", "page_run"]
