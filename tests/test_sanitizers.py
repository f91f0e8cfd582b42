"""The tests of the C files, run again under AddressSanitizer and UndefinedBehaviorSanitizer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mvu_engine import compiled

# What pytest is given: for each C file, quick tests that reach all of it.
TESTS = ["tests/elastic/test_forces.py", "tests/sdp/test_compiled_descent.py"]
FLAGS = [
    "-O0",
    "-g",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-Dtarget_clones(...)=",  # one instruction set is enough, and builds sooner
]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("gcc"), reason="needs GCC on Linux")
def test_the_compiled_code_stays_within_its_arrays(tmp_path, monkeypatch):
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    if not Path(runtime).is_file():
        pytest.skip("AddressSanitizer is not installed")
    monkeypatch.setenv("CC", "gcc")
    assert set(compiled.build(tmp_path, FLAGS)) == set(compiled.PACKAGE.rglob("*.c"))
    # With the C++ library loaded first, the sanitiser can follow exceptions in other extensions.
    settings = {"LD_PRELOAD": f"{runtime} libstdc++.so.6", "ASAN_OPTIONS": "detect_leaks=0"}
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--capture=sys", "-p", "no:cacheprovider", *TESTS],
        cwd=compiled.PACKAGE.parent,
        env=os.environ | settings | {"MVU_COMPILED": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "skipped" not in run.stdout
