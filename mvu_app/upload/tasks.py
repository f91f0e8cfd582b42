"""Reading and preparing an upload in a worker, where its memory is limited and it can be ended."""

from dataclasses import replace

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_app.upload.reading import Reading
from mvu_engine.errors import InputError
from mvu_engine.study import Study


def update(progress: Progress, reading: Reading, raw: np.ndarray) -> Reading:
    """The reading brought up to date. A table that did not change is not sent back."""
    if reading.needs_reading:
        progress.update(text="finding its rows and columns")
        reading.read(raw.tobytes(), progress.update)
        return reading
    reading.prepare(progress.update)
    data = reading.data and replace(reading.data, table=None)
    return replace(reading, table=None, data=data)


def open_study(progress: Progress, raw: np.ndarray) -> Study | str:
    """The saved study, or why it cannot be opened."""
    try:
        return Study.open(raw.tobytes())
    except InputError as error:
        return str(error)
