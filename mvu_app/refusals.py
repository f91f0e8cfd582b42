"""Telling the engine's refusals, which are worded for users, from faults."""

import traceback
from pathlib import Path

import mvu_engine


def is_refusal(error: BaseException) -> bool:
    """Whether this is a ValueError from a ``raise`` statement of the engine's own."""
    if not isinstance(error, ValueError):
        return False
    origin = traceback.extract_tb(error.__traceback__)[-1]
    # NumPy's compiled code has no frame, so its errors too seem to come from the engine's files.
    in_engine = Path(origin.filename).is_relative_to(Path(mvu_engine.__file__).parent)
    return in_engine and (origin.line or "").startswith("raise ")
