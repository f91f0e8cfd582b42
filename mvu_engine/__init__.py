"""Maximum Variance Unfolding and its relatives, as scikit-learn estimators.

`__init__.pyi` lists the public names. Type checkers read it, and each name is imported from it on
first use, so that a command which needs one method does not load them all.
"""

import lazy_loader

from mvu_engine import released

released.install()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
