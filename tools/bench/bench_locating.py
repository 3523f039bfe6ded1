"""Time spent on detecting and locating: Hénon's method against CVODE's root finding."""

import math
import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

from comparing import is_complete
from support import Bench, BenchError, execute, model_file, print_table

PLAIN = "henon:fallback=off"
LOCATORS = ("sundials", "henon", PLAIN)

# The guard; an end so early that some repeats run undisturbed; whether events change the state.
MODELS = {
    "ball": ("affine", "571", True),
    "wall": ("affine", "48", True),
    "lorenz": ("affine", "10", False),
    "tilted-wall": ("curved", "48", True),
    "kepler": ("curved", "126", False),
}
CASES = [(model, solver) for model in MODELS for solver in ("cvode-adams", "cvode-bdf")]


class Figures:
    """Of one model and solver: the least microseconds per event so far, by locator."""

    def __init__(self) -> None:
        self.finding = dict.fromkeys(LOCATORS, math.inf)
        self.whole = dict.fromkeys(LOCATORS, math.inf)
        self.events = 0


def measure(bench: Bench, model: str, solver: str, figures: Figures) -> bool | None:
    """One more round. Returns whether SUNDIALS is optimised."""
    flags = ("--until", MODELS[model][1], "--solvers", solver, "--locators", ",".join(LOCATORS))
    result = bench.saltus("compare", model_file(model), *flags, "--native", "on", "--json")
    for row in result["rows"]:
        name = row["locator"]
        if is_complete(row):
            figures.events = row["events"]
            finding = row["detect_seconds"] + row["locate_seconds"]
            figures.finding[name] = min(figures.finding[name], 1e6 * finding / row["events"])
            figures.whole[name] = min(figures.whole[name], 1e6 * row["seconds"] / row["events"])
        elif name != PLAIN:
            raise BenchError(f"{model} did not find its events: {row}")
    optimised: bool | None = result["sundials_optimised"]
    return optimised


def instructions(bench: Bench, model: str, solver: str, locator: str | None) -> float:
    """Of a whole run that is not profiled. Without a locator, the events are taken out."""
    if not shutil.which("valgrind") or (locator is None and MODELS[model][2]):
        return math.nan
    text = model_file(model).read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        scenario, counts = Path(folder) / "model.yaml", Path(folder) / "counts"
        scenario.write_text(text if locator else re.sub(r"events:\n( .*\n)*", "", text), "utf-8")
        counter = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={counts}"]
        flags = [
            "--until",
            MODELS[model][1],
            "--solver",
            solver,
            "--locator",
            locator or "sundials",
        ]
        run_it: list[str | Path] = [bench.program, "run", scenario, *flags, "--native", "on"]
        execute([*counter, "--toggle-collect=loop_advance", *run_it, "--json=summary"])
        return float(counts.read_text().partition("\nsummary:")[2].split()[0])


def cell(value: float, form: str = ".2f") -> str:
    return format(value, form) if math.isfinite(value) else "-"


def print_finding(found: dict[tuple[str, str], Figures], optimised: bool | None) -> None:
    rows = []
    for (model, solver), figures in found.items():
        spent = figures.finding
        cells = [cell(spent[name]) for name in LOCATORS]
        rows.append(
            [model, MODELS[model][0], solver, *cells, cell(spent["henon"] / spent["sundials"])]
        )
    header = ["model", "guard", "solver", "CVODE", "Hénon", "plain Hénon", "Hénon / CVODE"]
    build = {True: "optimised", False: "NOT optimised", None: "of an unknown build"}[optimised]
    note = (
        "Microseconds of detecting and locating per event; a - marks lost events.\n"
        f"SUNDIALS is {build}."
    )
    print_table(header, rows, note)


def print_whole_runs(bench: Bench, found: dict[tuple[str, str], Figures]) -> None:
    rows = []
    for (model, solver), figures in found.items():
        times = [cell(figures.whole[name], ".1f") for name in ("sundials", "henon")]
        counts = [
            cell(instructions(bench, model, solver, name) / figures.events / 1000, ".1f")
            for name in ("sundials", "henon", None)
        ]
        rows.append([model, solver, *times, *counts])
    header = ["model", "solver", "CVODE, µs", "Hénon, µs", "CVODE, k", "Hénon, k", "no guard, k"]
    note = "Whole runs without any clock inside, per event; k is 1000 instructions, by valgrind."
    print_table(header, rows, note)


def run(bench: Bench) -> None:
    found: dict[tuple[str, str], Figures] = defaultdict(Figures)
    # Each case comes up once a round, so that a busy spell spoils none of them for good.
    builds = [measure(bench, *case, found[case]) for _ in range(bench.rounds) for case in CASES]
    print_finding(found, builds[0])
    print_whole_runs(bench, found)
