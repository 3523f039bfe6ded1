"""Large models: a heated rod with a thermostat on each cell."""

import math
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from bench_footprint import high_water_mark
from support import TIMEOUT, Bench, BenchError, execute, print_table

SIZES = (1000, 10000)
EVENTS = 200
SOLVERS = ("auto", "cvode-bdf")


def rod(cells: int, margin: float = 1) -> str:
    """Insulated at its ends. The cells start at different temperatures, so they switch in turn."""
    lines = ["parameters:", "  k: 2"] + [f"  heat{i}: 0" for i in range(cells)]
    lines += ["states:"] + [f"  T{i}: {20 + 0.9 * math.sin(0.37 * i):.6f}" for i in range(cells)]
    lines.append("flow:")
    for i in range(cells):
        left, right = max(i - 1, 0), min(i + 1, cells - 1)
        lines.append(f"  T{i}: k*(T{left} - 2*T{i} + T{right}) - 0.1*(T{i} - 10) + heat{i}")
    lines.append("events:")
    for i in range(cells):
        lines.append(f"  cold{i}: {{when: T{i} <= {20 - margin}, set: {{heat{i}: 3}}}}")
        lines.append(f"  warm{i}: {{when: T{i} >= {20 + margin}, set: {{heat{i}: 0}}}}")
    return "\n".join([*lines, "run: {until: 100}", ""])


def flags_for(solver: str) -> list[str]:
    return ["--solver", solver, "--max-events", str(EVENTS), "--json=summary"]


def loading_seconds(bench: Bench, scenario: Path) -> float:
    """A whole process that loads the model and takes its first step."""
    command = [str(bench.program), "run", str(scenario), "--until", "1e-9"]
    began = time.perf_counter()
    execute(command)
    return time.perf_counter() - began


def step_seconds(bench: Bench, scenario: Path, solver: str) -> float:
    """Of a rod whose thermostats are watched and never switch."""
    flags = ["--solver", solver, "--until", "10", "--json=summary"]
    stats = bench.saltus("run", scenario, *flags)["stats"]
    return float(stats["seconds"] / stats["steps"])


def event_seconds(bench: Bench, scenario: Path, solver: str) -> float:
    stats = bench.saltus("run", scenario, *flags_for(solver))["stats"]
    return float(stats["seconds"] / stats["events"])


def peak_megabytes(bench: Bench, scenario: Path, solver: str) -> float:
    command = [str(bench.program), "run", str(scenario), *flags_for(solver)]
    peak, deadline = 0.0, time.monotonic() + TIMEOUT
    with open(os.devnull, "w") as nowhere, subprocess.Popen(command, stdout=nowhere) as process:
        while process.poll() is None and time.monotonic() < deadline:
            peak = max(peak, high_water_mark(process.pid))
            time.sleep(0.002)
        process.kill()
    if process.returncode:
        raise BenchError(f"{' '.join(command)} ended with {process.returncode}")
    return peak


def row(name: str, figures: dict[int, float], unit: float) -> list[str]:
    small, large = (figures[size] for size in SIZES)
    return [name, f"{small / unit:.3g}", f"{large / unit:.3g}", f"{large / small:.1f}"]


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = {size: Path(folder) / f"rod-{size}.yaml" for size in SIZES}
        quiet = {size: Path(folder) / f"quiet-{size}.yaml" for size in SIZES}
        for size in SIZES:
            files[size].write_text(rod(size))
            quiet[size].write_text(rod(size, margin=15))
        loading = bench.best({n: partial(loading_seconds, bench, files[n]) for n in SIZES})
        rows = [row("loading, s", loading, 1)]
        for solver in SOLVERS:
            steps = {n: partial(step_seconds, bench, quiet[n], solver) for n in SIZES}
            rows.append(row(f"`{solver}`: a step, ms", bench.best(steps), 1e-3))
            events = {n: partial(event_seconds, bench, files[n], solver) for n in SIZES}
            rows.append(row(f"`{solver}`: an event, ms", bench.best(events, 3), 1e-3))
            memory = {n: peak_megabytes(bench, files[n], solver) for n in SIZES}
            rows.append(row(f"`{solver}`: peak memory, MB", memory, 1))
    note = (
        f"An event is the mean of the first {EVENTS}, with the steps between them. Targets: growth"
        " of at most 15, and loading in under a second."
    )
    print_table(["", *(f"{size:,} cells" for size in SIZES), "growth"], rows, note)
