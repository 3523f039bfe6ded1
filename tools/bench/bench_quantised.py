"""Quantised states against CVODE, on a rod with thermostats and a chain of inverters."""

import statistics
from collections import defaultdict
from functools import partial

from support import Bench, Json, model_file, print_table

# By model and size: the solvers and their values of rtol.
ROD = {"qss3": (1e-6, 1e-9), "liqss2": (1e-6,), "cvode-adams": (1e-8,), "auto": (1e-8,)}
CHAIN = {"liqss2": (1e-3, 1e-5), "cvode-bdf": (1e-4, 1e-6), "auto": (1e-4,)}
RACES = {
    ("thermostat-rod", 20): ROD,
    ("thermostat-rod", 1000): ROD,
    ("inverters", 20): {"qss3": (1e-5,), **CHAIN},
    ("inverters", 500): CHAIN,
}
SHOWN = {"thermostat-rod": "k", "inverters": "gain"}


def simulate(bench: Bench, model: str, size: int, *flags: str) -> Json:
    return bench.saltus("run", model_file(model), "--set", f"N={size}", *flags)


def times_by_name(result: Json) -> dict[str, list[float]]:
    times = defaultdict(list)
    for event in result["events"]:
        times[event["name"]].append(event["t"])
    return times


def quality(result: Json, reference: Json) -> list[object]:
    found = times_by_name(result)
    gaps = [
        abs(a - b)
        for name, times in times_by_name(reference).items()
        for a, b in zip(times, found[name], strict=False)
    ]
    count = f"{len(result['events'])} of {len(reference['events'])}"
    return [count, f"{statistics.median(gaps):.0e}", f"{max(gaps):.0e}", len(result["warnings"])]


def race(bench: Bench, model: str, size: int) -> list[list[object]]:
    logged = ["--json", "--show", SHOWN[model]]
    reference = simulate(bench, model, size, "--rtol", "1e-10", "--atol", "1e-12", *logged)
    entrants = {
        (solver, rtol): ["--solver", solver, "--rtol", f"{rtol:g}", "--atol", f"{rtol / 100:g}"]
        for solver, tolerances in RACES[model, size].items()
        for rtol in tolerances
    }
    timed = partial(bench.processor_seconds, model_file(model), "--set", f"N={size}")
    rivals = {who: partial(timed, *flags) for who, flags in entrants.items()}
    return [
        [f"`{model}`, {size:,}", f"`{who[0]}`", f"{who[1]:.0e}", f"{1e3 * time:,.0f}"]
        + quality(simulate(bench, model, size, *entrants[who], *logged), reference)
        for who, time in bench.best(rivals).items()
    ]


def run(bench: Bench) -> None:
    header = ["model", "solver", "rtol", "ms", "events", "median error", "worst error", "warnings"]
    print_table(header, [row for model, size in RACES for row in race(bench, model, size)])
