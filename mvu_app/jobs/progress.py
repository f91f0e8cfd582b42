"""What a task, the slow work of a page, is given in its worker process.

A task is a top-level function ``task(progress, *args, **kwargs)`` that a page hands to
`mvu_app.jobs.background`. Its result is shared and cached by its arguments, so it must depend on
nothing else. Arguments and result are pickled. Tasks live in a feature's modules
whose names end in ``tasks``. Workers import these in advance, so they never import Streamlit.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from mvu_engine.sdp import Iterate

# A solve that ends this soon is proven in one run: drawing its page twice would take longer.
_BRIEF_SECONDS = 0.15


class Progress:
    """A task's line to the page that awaits it.

    Workers hand tasks a subclass. This class reports to nobody and is never cancelled, so
    ``task(Progress(), ...)`` calls a task directly.

    Attributes
    ----------
    picture_first : `callback` ends each solve as soon as its embedding has stopped moving. The
        page shows that result while the task runs a second time, for the proof. Each solve then
        goes on from where it stopped, after showing the callback its earlier iterates.
        A task that has no use for an unproven result sets this to False before it solves.
    unproven : `callback` has ended a solve in that way.
    """

    def __init__(self, picture_first: bool = False) -> None:
        self.picture_first, self.unproven = picture_first, False
        self._fraction: float | None = None
        self._text = ""
        self._last_seconds = 0.0

    @property
    def cancelled(self) -> bool:
        """Whether to stop now and return what there is so far, or None.

        What a task returns after seeing True goes only to the user who cancelled and is never
        cached. A task that does not look, or does not stop, has its process killed.
        """
        return False

    def update(self, fraction: float | None = None, text: str = "") -> None:
        """Say how much is done, from 0 to 1 if known, and what is going on, in plain text."""
        self._fraction, self._text = fraction, text
        self._report(fraction, text)

    def publish(self, value: object) -> None:
        """Offer the page something to show meanwhile, through the `on_poll` of its `batch`.

        Only the latest value is kept, until the job ends. The page looks twice a second.
        """

    def callback(self, iterate: Iterate) -> bool | Literal["settled"]:
        """Report a solver's iterate and pass on Cancel: ``fit(X, callback=progress.callback)``.

        The bar follows the duality gap, unless the last `update` gave a fraction.
        """
        step, fraction = iterate.step, self._fraction
        if fraction is None and step.bound is not None and 0 < abs(step.bound) < math.inf:
            # The gap shrinks geometrically, from about 1 to the default tolerance of 1e-4.
            gap = abs(1 - step.objective / step.bound)
            fraction = -math.log10(min(max(gap, 2e-4), 1.0)) / 4
        if outlook := iterate.outlook:
            left = min(outlook) if self.picture_first else outlook.to_end
            self._forecast(left * max(step.seconds - self._last_seconds, 0.0))
        self._last_seconds = step.seconds
        text = f"iteration {step.iteration}"
        self._report(fraction, f"{self._text}, {text}" if self._text else text)
        if self.cancelled:
            return True
        if self.picture_first and iterate.settled and step.seconds > _BRIEF_SECONDS:
            self.unproven = True
            return "settled"
        return False

    def _forecast(self, seconds: float) -> None:
        """Say how much longer the solve should take, at the pace of its last iterate."""

    def _report(self, fraction: float | None, text: str) -> None:
        """Pass the state on to whoever watches."""
