"""Building and loading C: declared types, missing symbols, both compilers, other systems."""

import ctypes
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from packaging.tags import mac_platforms

from mvu_engine import MVU, ElasticMVU, compiled, load_dataset

SOURCE = """
#include "compiled.h"
VECTORISED double scale(int64_t n, const double *x,
                        double factor, float *restrict out) {
    double total = 0;
    for (int64_t i = 0; i < n; i++) total += out[i] = factor * x[i];
    return total;
}
#ifndef LEAVE_OUT
EXPORT int32_t seven(void) { return 7; }
#endif
"""


@pytest.fixture(params=["gcc", "clang"])
def compiler(request, monkeypatch):
    if not shutil.which(request.param):
        pytest.skip(f"needs {request.param}")
    monkeypatch.setenv("CC", request.param)
    monkeypatch.delenv("MVU_COMPILED", raising=False)


def small_library(folder, *flags):
    source = folder / "small.c"
    source.write_text(SOURCE)
    target = folder / compiled._library_name(source)
    subprocess.run(compiled.command(source, target, flags), check=True)
    return compiled.load(source)


def test_arguments_are_converted_or_refused_as_the_prototype_says(compiler, tmp_path):
    library = small_library(tmp_path)
    x, out = np.arange(4.0), np.zeros(4, np.float32)
    assert library.seven() == 7
    assert library.scale(np.int32(4), x, 2, out) == 12  # an int where C takes a double
    np.testing.assert_array_equal(out, 2 * x)
    locked = np.frombuffer(bytes(16), np.float32)
    for wrong in [
        (4.0, x, 2.0, out),
        (4, x.astype(np.float32), 2.0, out),
        (2, x[::2], 2.0, out),
        (4, 12345, 2.0, out),
        (4, x, 2.0, locked),
    ]:
        with pytest.raises(ctypes.ArgumentError):
            library.scale(*wrong)


def test_a_library_that_lacks_a_function_is_not_used(compiler, tmp_path):
    assert small_library(tmp_path, "-DLEAVE_OUT") is None


@pytest.mark.slow
def test_each_compiler_builds_code_that_gives_the_right_answers(compiler, tmp_path, monkeypatch):
    roll = load_dataset("s_curve", 150).X
    exact = MVU(solver="interior_point").fit(roll).report_.objective
    usual = ElasticMVU(elasticity=0).fit_transform(roll)
    sources = set(compiled.PACKAGE.rglob("*.c"))
    assert set(compiled.build(tmp_path, ["-O1"])) == sources  # a third of the time of -O3
    monkeypatch.setenv("MVU_COMPILED", str(tmp_path))
    assert all(vars(compiled.load(source)) for source in sources)
    report = MVU(solver="low_rank").fit(roll).report_
    assert (report.status, report.compiled) == ("optimal", True)
    assert report.objective == pytest.approx(exact, rel=2e-4)
    assert ElasticMVU(elasticity=0).fit_transform(roll).var(0) == pytest.approx(usual.var(0), 0.05)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (r"C:\LLVM\bin\clang.exe", [r"C:\LLVM\bin\clang.exe"]),
        (r'"C:\Program Files\clang.exe" -m64', [r"C:\Program Files\clang.exe", "-m64"]),
    ],
)
def test_a_windows_command_keeps_its_path_and_has_no_unix_flags(given, words, monkeypatch):
    monkeypatch.setenv("CC", given)
    command = compiled.command(Path("a.c"), Path("a.so"), platform="win32")
    assert command[: len(words) + 1] == [*words, "-O3"]
    assert not {"-fPIC", "-lm"} & set(command)


@pytest.mark.skipif(sys.platform == "win32", reason="imitates macOS from a Unix")
def test_the_wheel_of_a_minor_macos_release_has_a_tag_that_pip_accepts(monkeypatch):
    hook = runpy.run_path(str(compiled.PACKAGE.parent / "hatch_build.py"))
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "mac_ver", lambda: ("14.5", ("", "", ""), "arm64"))
    assert hook["platform_tag"]() == "macosx_14_0_arm64"
    assert "macosx_14_0_arm64" in mac_platforms((14, 5), "arm64")
