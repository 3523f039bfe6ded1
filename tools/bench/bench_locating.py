"""Time spent on locating: Hénon's method against CVODE's root finding."""

import math

from support import Bench, BenchError, model_file, print_table

LOCATORS = ("sundials", "henon")

# A tenth of each run. Lorenz is compared before chaos separates the rows from their reference.
UNTIL = {"ball": "5711", "wall": "240", "lorenz": "20"}


def microseconds_per_event(bench: Bench, model: str, solver: str) -> dict[str, float]:
    least = dict.fromkeys(LOCATORS, math.inf)
    flags = ("--until", UNTIL[model], "--solvers", solver, "--locators", ",".join(LOCATORS))
    for _ in range(bench.rounds):
        for row in bench.saltus("compare", model_file(model), *flags, "--json")["rows"]:
            if row["status"] != "finished" or row["missed"] or row["spurious"]:
                raise BenchError(f"{model} did not find its events: {row}")
            spent = 1e6 * row["locate_seconds"] / row["events"]
            least[row["locator"]] = min(least[row["locator"]], spent)
    return least


def run(bench: Bench) -> None:
    rows = []
    for model in UNTIL:
        for solver in ("cvode-adams", "cvode-bdf"):
            spent = microseconds_per_event(bench, model, solver)
            cells = [f"{spent[locator]:.3g}" for locator in LOCATORS]
            rows.append([model, solver, *cells, f"{spent['henon'] / spent['sundials']:.2f}"])
    header = ["model", "solver", "CVODE, µs per event", "Hénon, µs per event", "ratio"]
    print_table(header, rows, "Target: a ratio of at most 0.5.")
