"""The pages: their addresses, titles and scripts."""

from pathlib import Path

from mvu_app.command import ROOT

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
