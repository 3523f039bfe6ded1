"""A whole process: the time of a small run, and the memory of a long one."""

import json
import os
import re
import subprocess
import time
from pathlib import Path

from support import ROOT, TIMEOUT, Bench, BenchError, execute, model_file, print_table

MILLION = 1_000_000


def process_seconds(bench: Bench) -> float:
    program = bench.program
    start = time.perf_counter()
    execute([program, "run", ROOT / "scenarios/bouncing-ball.yaml"])
    return time.perf_counter() - start


def high_water_mark(pid: int) -> float:
    """In MB; 0 once the process has ended. getrusage would count this script's own memory too."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0


def peak_megabytes(bench: Bench, solver: str) -> float:
    """With every event written."""
    command = [str(bench.program), "run", str(model_file("ball")), "--solver", solver]
    command += ["--until", "3e6", "--max-events", str(MILLION)]
    command += ["--events", os.devnull, "--json=summary"]
    peak, deadline = 0.0, time.monotonic() + TIMEOUT
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None and time.monotonic() < deadline:
            peak = max(peak, high_water_mark(process.pid))
            time.sleep(0.005)
        process.kill()
        output = process.communicate()[0]
    if process.returncode or json.loads(output)["stats"]["events"] != MILLION:
        raise BenchError(f"{' '.join(command)} did not log a million events")
    return peak


def run(bench: Bench) -> None:
    seconds = bench.best({"run": lambda: process_seconds(bench)}, 10 * bench.rounds)["run"]
    rows = [["`saltus run scenarios/bouncing-ball.yaml`", f"{seconds * 1e3:.1f} ms"]]
    for solver in ("auto", "cvode-adams"):
        peak = peak_megabytes(bench, solver)
        rows.append([f"a million bounces on `{solver}`, peak", f"{peak:.1f} MB"])
    print_table(["process", "measured"], rows)
