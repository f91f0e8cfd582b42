"""Running SDPA and CSDP on the very form that our interior-point solver works on."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np
import psutil
from scipy import sparse

from mvu_engine.sdp.conic import ConicForm

# SDPA's defaults but for the tolerances, wider limits on the objective, and no printed matrices.
_SDPA = "100\n{tol}\n1e2\n2.0\n-1e12\n1e12\n0.1\n0.2\n0.9\n{tol}\n" + 3 * "NOPRINT\n" + "%+10.16e\n"
_CSDP = "axtol={tol}\natytol={tol}\nobjtol={tol}\n"


@dataclass(frozen=True)
class Run:
    """`objective` is in the data's units, and None if the run gave none."""

    status: str
    objective: float | None
    iterations: int | None
    seconds: float
    peak_bytes: int


def run_external(program: str, form: ConicForm, tol: float, threads: int, limit: float) -> Run:
    """Time "sdpa" or "csdp" from its start, reading of the problem included, to its end."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_sdpa_format(form, folder / "problem.dat-s")
        (folder / "param.sdpa").write_text(_SDPA.format(tol=tol))
        (folder / "param.csdp").write_text(_CSDP.format(tol=tol))
        command = [program, "problem.dat-s"]
        if program == "sdpa":
            command += ["result", "-numThreads", str(threads)]
        seconds, peak, finished = _watch(command, folder, threads, limit)
        log = (folder / "log").read_text()
    if not finished:
        return Run("out of time", None, None, seconds, peak)
    patterns = {
        "sdpa": (r"phase.value\s*=\s*(\w+)", r"objValDual\s*=\s*(\S+)", r"Iteration\s*=\s*(\d+)"),
        "csdp": (r"(?m)^([\w ]+): SDP", r"Primal objective value:\s*(\S+)", r"Iter:\s*(\d+)"),
    }
    status, objective, iterations = (re.findall(pattern, log) for pattern in patterns[program])
    if not (status and objective and iterations):
        return Run("failed", None, None, seconds, peak)
    return Run(status[-1], form.scale * float(objective[-1]), int(iterations[-1]), seconds, peak)


def write_sdpa_format(form: ConicForm, path: Path) -> None:
    """An "at_most" problem: maximise ⟨C, X⟩ where p_eᵀ X p_e + s_e = β_e, X ⪰ 0 and s ≥ 0."""
    rows, count = sparse.csr_array(form.rows), len(form.rhs)
    with path.open("w") as file:
        print(count, 2, f"{form.size} {-count}", " ".join(map(str, form.rhs)), sep="\n", file=file)

        def write(number: int, matrix: np.ndarray, places: np.ndarray) -> None:
            left, right = np.triu_indices(len(matrix))
            entries = np.column_stack([places[left] + 1, places[right] + 1, matrix[left, right]])
            np.savetxt(file, entries, f"{number} 1 %d %d %.17g")

        write(0, form.C, np.arange(form.size))
        for number in range(1, count + 1):
            row = rows[[number - 1]].sorted_indices()
            write(number, np.outer(row.data, row.data), row.indices)
            print(number, 2, number, number, 1, file=file)


def _watch(command: list[str], folder: Path, threads: int, limit: float) -> tuple[float, int, bool]:
    """Seconds, peak resident bytes, and whether the command ended within the limit."""
    environment = os.environ | dict.fromkeys(
        ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), str(threads)
    )
    with (folder / "log").open("w") as log:
        began, peak = perf_counter(), 0
        with psutil.Popen(
            command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT
        ) as process:
            while process.poll() is None:
                peak = max(peak, process.memory_info().rss)
                if perf_counter() - began > limit:
                    process.kill()
                    return limit, peak, False
                sleep(0.005)
        return perf_counter() - began, peak, True
