"""Every page gets its fits here, so that equal runs on equal rows are fitted once for all.

`results` gives scored embeddings, `fit` the fitted estimator too, and `derived` whatever a
function makes of an estimator that is too large to leave its worker.
"""

import lazy_loader

# On first use, since workers import this package and must not wait for Streamlit.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
