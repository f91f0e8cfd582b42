"""The pages: their addresses, titles and scripts."""

from pathlib import Path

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
    """A page's script, which lies inside this package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    folder = package / "pages" if (package / "pages").is_dir() else package.parent / "pages"
    return folder / f"{name.replace('-', '_')}.py"
