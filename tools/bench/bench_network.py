"""Spiking networks: local clocks against NEST and Brian2.

Both are optional. They are looked for in the Python named by $SALTUS_PEER_PYTHON, or else in this
one.
"""

import heapq
import json
import math
import os
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from spiking import HOPS, KICK, UNTIL, drive, start
from support import Bench, execute, model_file, print_table

CELLS, SIZES = 1000, (1000, 10000, 100000)
DELAYS = {"network": 0.0, "network-delayed": 0.01}
STEPS = {"network": (1e-3, 1e-4), "network-delayed": (1e-2,)}
PEERS = {"nest": "NEST", "brian2": "Brian2"}
PYTHON = os.environ.get("SALTUS_PEER_PYTHON", sys.executable)

Spikes = list[tuple[int, float]]


def exact_spikes(delay: float) -> Spikes:
    """From the closed form of each cell's flow. A queue entry lapses when its cell is kicked."""
    value, since = [start(i) for i in range(CELLS)], [0.0] * CELLS

    def due(cell: int) -> float:
        return since[cell] + math.log((drive(cell) - value[cell]) / (drive(cell) - 1))

    queue = sorted((due(i), False, i) for i in range(CELLS))
    spikes = []
    while queue[0][0] <= UNTIL:
        t, arrives, cell = heapq.heappop(queue)
        if not arrives and t == due(cell):
            spikes.append((cell, t))
            value[cell], since[cell] = 0.0, t + delay
            heapq.heappush(queue, (due(cell), False, cell))
            heapq.heappush(queue, (t + delay, True, cell))
        for target in ((cell + hop) % CELLS for hop in HOPS if arrives):
            if since[target] <= t:
                gap = (drive(target) - value[target]) * math.exp(since[target] - t)
                value[target], since[target] = drive(target) - gap + KICK, t
                heapq.heappush(queue, (due(target), False, target))
    return spikes


def trains(spikes: Iterable[tuple[int, float]]) -> dict[int, list[float]]:
    by_cell = defaultdict(list)
    for cell, t in sorted(spikes):
        by_cell[cell].append(t)
    return by_cell


def errors(spikes: Spikes, exact: Spikes) -> list[str]:
    """The median and the worst, over each cell's spikes in order."""
    found = trains(spikes)
    gaps = [
        abs(a - b)
        for cell, times in trains(exact).items()
        for a, b in zip(times, found[cell], strict=False)
    ]
    return [f"{statistics.median(gaps):.0e}", f"{max(gaps):.0e}"]


def saltus_spikes(bench: Bench, model: str) -> Spikes:
    events = bench.saltus("run", model_file(model), "--json", "--show", "v[0]")["events"]
    return [(int(e["name"][6:-1]), e["t"]) for e in events if e["name"].startswith("spike")]


def is_installed(package: str) -> bool:
    return "found" in execute([PYTHON, "-c", f"import {package}; print('found')"], exits=(0, 1))


def on_peer(package: str, delay: float, step: float) -> tuple[float, Spikes]:
    script = Path(__file__).parent / "spiking.py"
    output = execute([PYTHON, script, package, str(CELLS), str(delay), str(step)], timeout=600)
    result = json.loads(output.splitlines()[-1])
    return result["seconds"], [(cell, t) for cell, t in result["spikes"]]


def saltus_seconds(bench: Bench, model: str, cells: int) -> float:
    """Less those of a process that loads the model and starts."""
    timed = partial(bench.processor_seconds, model_file(model), "--set", f"N={cells}")
    times = bench.best({"whole": timed, "start": partial(timed, "--until", "1e-9")})
    return times["whole"] - times["start"]


def spike_seconds(bench: Bench, cells: int) -> float:
    result = bench.saltus("run", model_file("network"), "--set", f"N={cells}", "--json=summary")
    return saltus_seconds(bench, "network", cells) / int(result["stats"]["events"])


def compare(bench: Bench, model: str) -> list[list[object]]:
    exact = exact_spikes(DELAYS[model])
    seconds = saltus_seconds(bench, model, CELLS)
    results = {("Saltus", ""): (seconds, saltus_spikes(bench, model))}
    for package in filter(is_installed, PEERS):
        for step in STEPS[model]:
            runs = (on_peer(package, DELAYS[model], step) for _ in range(bench.rounds))
            results[PEERS[package], f"{step:g}"] = min(runs)
    return [
        [f"`{model}`", *who, len(spikes), f"{1e6 * time / len(exact):.1f}", *errors(spikes, exact)]
        for who, (time, spikes) in results.items()
    ]


def run(bench: Bench) -> None:
    header = ["model", "program", "step", "spikes", "µs per spike", "median error", "worst error"]
    print_table(header, [row for model in DELAYS for row in compare(bench, model)])
    times = {cells: spike_seconds(bench, cells) for cells in SIZES}
    print_table(["cells", "µs per spike"], [[f"{n:,}", f"{1e6 * times[n]:.2g}"] for n in SIZES])
