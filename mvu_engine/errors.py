"""The warning and the errors that callers may want to tell apart."""


class DataNotice(UserWarning):
    """The engine had to depart from the plain recipe, such as by bridging a broken graph."""


class TooLargeError(ValueError):
    """The method cannot take data of this size. The message names one that can."""


class InfeasibleError(ValueError):
    """No embedding satisfies the constraints."""
