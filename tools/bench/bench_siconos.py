"""Contacts: Saltus against Siconos's Moreau-Jean time stepping, at equal error.

Needs g++ and Debian's libsiconos-kernel-dev. It takes a few minutes.
"""

import csv
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

from support import ROOT, Bench, BenchError, execute, model_file, print_table

ERRORS = (1e-3, 1e-6)
TOLERANCES = (1e-3, 1e-5, 1e-7, 1e-9)
STEPS = [10 ** (-k / 2) for k in range(6, 16)]
LONGEST = 5  # seconds; Siconos gets no shorter step after a run that took this long
COLUMNS = ["model", "error", "Saltus, ms", "its error", "Siconos, ms", "its step", "time ratio"]
NOTE = """The error is the largest of a position, against Saltus at rtol 1e-12. A figure with ~ is
extrapolated at first order from the shortest step that was run."""


class Case(NamedTuple):
    title: str
    model: str
    scenario: Path
    until: float
    rows: int  # the positions are compared at so many equally spaced times


class Trial(NamedTuple):
    setting: float
    error: float
    seconds: float


# Between 0.67 s and rest the beads' motion depends on rounding, so no error is measured there.
CASES = [
    Case("woodpecker, 1 s", "woodpecker", ROOT / "scenarios/woodpecker.yaml", 1, 5),
    Case("50 beads, the first 0.6 s", "beads", model_file("beads"), 0.6, 6),
    Case("50 beads, at rest after 3 s", "beads", model_file("beads"), 3, 1),
]


def build_peer(folder: Path) -> Path:
    headers = Path("/usr/include/siconos")
    if not headers.exists():
        raise BenchError("install libsiconos-kernel-dev")
    includes = [f"-I{headers / part}" for part in ("", "kernel", "numerics")]
    source, program = Path(__file__).parent / "peers/siconos.cpp", folder / "siconos"
    libraries = ["-lsiconos_kernel", "-lsiconos_numerics"]
    execute(["g++", "-O2", *includes, source, "-o", program, *libraries])
    return program


def flags_for(case: Case, rtol: float) -> list[str]:
    return ["--until", f"{case.until}", "--rtol", f"{rtol:g}", "--atol", f"{rtol / 100:g}"]


def on_saltus(bench: Bench, case: Case, rtol: float, folder: Path) -> list[float]:
    times = ",".join(str(case.until * ((k + 1) / case.rows)) for k in range(case.rows))
    table = folder / "rows.csv"
    flags = [*flags_for(case, rtol), "--times", times, "--json=summary"]
    bench.saltus("run", case.scenario, *flags, "-o", table)
    with table.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    names = [name for name in rows[0] if name.partition("[")[0] in ("y", "sleeve", "bird")]
    return [float(row[name]) for row in rows for name in names]


def distance(found: list[float], reference: list[float]) -> float:
    return max(abs(a - b) for a, b in zip(found, reference, strict=True))


def on_siconos(program: Path, case: Case, step: float, reference: list[float]) -> Trial:
    output = execute([program, case.model, f"{step}", f"{case.until}", f"{case.rows}"])
    *found, seconds = map(float, output.split())
    return Trial(step, distance(found, reference), seconds)


def refine(program: Path, case: Case, reference: list[float]) -> list[Trial]:
    trials: list[Trial] = []
    for step in STEPS:
        trials.append(on_siconos(program, case, step, reference))
        if trials[-1].seconds > LONGEST:
            break
    return trials


def rows_for(bench: Bench, program: Path, case: Case) -> list[list[str]]:
    reference = on_saltus(bench, case, 1e-12, program.parent)
    theirs = refine(program, case, reference)
    ours = [
        Trial(
            rtol,
            distance(on_saltus(bench, case, rtol, program.parent), reference),
            bench.best({0: partial(bench.seconds, case.scenario, *flags_for(case, rtol))})[0],
        )
        for rtol in TOLERANCES
    ]
    tried = ", ".join(f"{trial.error:.1e} at {trial.setting:.1e}" for trial in theirs)
    print(f"Siconos's errors by step on {case.title}: {tried}.\n")
    rows = []
    for error in ERRORS:
        own = min((trial for trial in ours if trial.error <= error), key=lambda t: t.seconds)
        rival = next((trial for trial in theirs if trial.error <= error), theirs[-1])
        finer = max(rival.error / error, 1)
        mark = "~" if finer > 1 else ""
        cells = [f"{rival.seconds * finer * 1e3:.2g}", f"{rival.setting / finer:.1e}"]
        cells.append(f"{rival.seconds * finer / own.seconds:.2g}")
        ours_cells = [f"{own.seconds * 1e3:.2g}", f"{own.error:.0e}"]
        rows.append([case.title, f"{error:.0e}", *ours_cells, *(mark + cell for cell in cells)])
    return rows


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = build_peer(Path(folder))
        rows = [row for case in CASES for row in rows_for(bench, program, case)]
    print_table(COLUMNS, rows, NOTE)
