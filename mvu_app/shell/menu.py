"""The pages: their addresses, titles and scripts."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "root" if (_PACKAGE / "root").is_dir() else _PACKAGE.parent
"""The folder of app.py, pages/ and .streamlit/: a copy in a wheel, or else the checkout."""
SERVED_COURSE = "MVU_COURSE"
"""The environment variable by which ``mvu --course`` names its file."""

PAGES = {
    "mvu": "MVU",
    "kernels": "Unified kernels",
    "compare": "Compare",
    "supervised": "Supervised",
    "out-of-sample": "Out-of-sample",
    "variants": "Variants",
    "sdp": "SDP background",
}


def page_file(name: str) -> Path:
    return ROOT / "pages" / f"{name.replace('-', '_')}.py"
