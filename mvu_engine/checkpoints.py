"""Letting a solve that ended "settled" go on later, in this process or another."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

Checkpoints = dict[str, Any]
"""By a digest of the problem and the solver's settings, all that the solver needs to go on."""

current: ContextVar[Checkpoints | None] = ContextVar("checkpoints", default=None)


@contextmanager
def resuming(checkpoints: Checkpoints | None = None) -> Iterator[Checkpoints]:
    """Within this block a solve that ends "settled" leaves a checkpoint, which can be pickled.

    The next solve of the same problem goes on from it, and ends just as an unbroken run would.
    Its callback is first shown the earlier iterates, cut to their six leading components.
    """
    checkpoints = {} if checkpoints is None else checkpoints
    token = current.set(checkpoints)
    try:
        yield checkpoints
    finally:
        current.reset(token)
