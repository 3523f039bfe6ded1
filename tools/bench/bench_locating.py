"""Time spent on detecting and locating: Hénon's method against CVODE's root finding."""

import math

from comparing import is_complete
from support import Bench, BenchError, model_file, print_table

PLAIN = "henon:fallback=off"
LOCATORS = ("sundials", "henon", PLAIN)

# The guard, and a tenth of the run. Lorenz ends before chaos parts the rows from their reference.
MODELS = {
    "ball": ("affine", "5711"),
    "wall": ("affine", "240"),
    "lorenz": ("affine", "20"),
    "tilted-wall": ("curved", "240"),
    "kepler": ("curved", "628"),
}


def microseconds_per_event(bench: Bench, model: str, solver: str) -> tuple[dict[str, float], str]:
    """For each locator, infinite if the plain method lost events; and what SUNDIALS was."""
    least = dict.fromkeys(LOCATORS, math.inf)
    flags = ("--until", MODELS[model][1], "--solvers", solver, "--locators", ",".join(LOCATORS))
    for _ in range(bench.rounds):
        result = bench.saltus("compare", model_file(model), *flags, "--json")
        for row in result["rows"]:
            if is_complete(row):
                spent = 1e6 * (row["detect_seconds"] + row["locate_seconds"]) / row["events"]
                least[row["locator"]] = min(least[row["locator"]], spent)
            elif row["locator"] != PLAIN:
                raise BenchError(f"{model} did not find its events: {row}")
    builds = {True: "optimised", False: "NOT optimised", None: "of an unknown build"}
    return least, builds[result["sundials_optimised"]]


def run(bench: Bench) -> None:
    rows = []
    for model, (guard, _) in MODELS.items():
        for solver in ("cvode-adams", "cvode-bdf"):
            spent, build = microseconds_per_event(bench, model, solver)
            cells = [f"{spent[name]:.3g}" if spent[name] < math.inf else "-" for name in LOCATORS]
            rows.append([model, guard, solver, *cells, f"{spent['henon'] / spent['sundials']:.2f}"])
    header = ["model", "guard", "solver", "CVODE", "Hénon", "plain Hénon", "Hénon / CVODE"]
    note = (
        "Microseconds of detecting and locating per event; a - marks lost events.\n"
        f"SUNDIALS is {build}. Target: a ratio below 1 on an optimised one."
    )
    print_table(header, rows, note)
