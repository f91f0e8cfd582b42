"""An earlier release of the project, taken from git, to measure against in the same run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.measure import Measurement, measure

COMMIT = os.environ.get("MVU_RELEASE", "752c30c")
_PARTS = ("mvu_engine", "mvu_app", "pages", "app.py", ".streamlit")


def release_folder() -> Path:
    """A folder that holds the release's code for as long as this process lives."""
    return Path(_exported().name)


def measure_release(function: Callable[..., Any], *args: Any) -> Measurement:
    """`measure`, with the release's packages. The function's module must import with them."""
    sys.path.insert(0, str(release_folder()))
    try:
        return measure(function, *args)
    finally:
        sys.path.remove(str(release_folder()))


@cache
def _exported() -> "tempfile.TemporaryDirectory[str]":
    root = Path(__file__).resolve().parents[1]
    git = subprocess.run(["git", "archive", COMMIT, *_PARTS], cwd=root, stdout=subprocess.PIPE)
    if git.returncode:
        raise SystemExit(f"This benchmark needs a git clone that has commit {COMMIT}.")
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=io.BytesIO(git.stdout)) as archive:
        archive.extractall(folder.name, filter="data")
    if (builder := Path(folder.name, "mvu_engine", "compiled.py")).exists():
        subprocess.run([sys.executable, "-P", str(builder)], check=True)
    return folder
