"""A server that nobody visits computes its pages' examples."""

import subprocess
import sys
import time

import pytest

from benchmarks.server import running_server
from mvu_app.server.warming import import_for


def test_the_server_can_listen_before_the_large_libraries_are_loaded():
    program = (
        "import sys, mvu_app.command\n"
        "from mvu_app.server import startup\n"
        "startup.adapt_libraries()\n"
        "print(*{'sklearn', 'pandas', 'scipy.stats'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", program], text=True).strip()


def test_a_script_has_its_modules_imported_and_is_not_run(tmp_path, monkeypatch):
    (tmp_path / "warm_package").mkdir()
    for name in ("warm_package/part.py", "warm_module.py"):
        (tmp_path / name).touch()
    script = tmp_path / "page.py"
    script.write_text("raise SystemExit\nimport warm_module\nfrom warm_package import part\n")
    monkeypatch.syspath_prepend(tmp_path)
    import_for(script)
    assert {"warm_module", "warm_package.part"} <= set(sys.modules)


@pytest.mark.slow
def test_an_idle_server_solves_the_first_page_and_then_compare():
    with running_server(warm=True) as server:
        deadline = time.monotonic() + 180
        while not any(" done " in line and "fit:pca" in line for line in server.log):
            assert time.monotonic() < deadline, "".join(server.log)
            time.sleep(0.1)
        log = "".join(server.log)
    assert log.index(" mvu\n") < log.index("fit:pca")
    assert "Traceback" not in log and "does not fit" not in log
