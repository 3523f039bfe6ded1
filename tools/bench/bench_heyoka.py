"""Smooth models: Saltus against heyoka, hand-written CVODE Adams and SciPy.

heyoka and SciPy are optional. They are looked for in the Python named by $SALTUS_PEER_PYTHON, or
else in this one.
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

from references import KNOWN_TIMES
from support import Bench, Json, event_times, execute, model_file, print_table, worst_error

TOLERANCES = {"ball": 1e-10, "wall": 1e-10, "lorenz": 1e-10, "henon-heiles": 1e-15}
PYTHON = os.environ.get("SALTUS_PEER_PYTHON", sys.executable)
COLUMNS = ["model", "method", "events", "µs per event", "time / Saltus", "error", "compiling, s"]
NOTE = """The error is the worst of an event's time; for lorenz and henon-heiles, of the first 20.
SciPy runs a tenth of each span, once. Target: heyoka's time / Saltus is at least 1.25."""

Runner = Callable[[], Json]


def is_installed(package: str) -> bool:
    test = f"import importlib.util; print(importlib.util.find_spec('{package}') is not None)"
    return execute([PYTHON, "-c", test]).strip() == "True"


def on_peer(package: str, model: str) -> Json:
    script = Path(__file__).parent / "peers/peer.py"
    result: Json = json.loads(execute([PYTHON, script, package, model]))
    return result


def on_saltus(bench: Bench, model: str, native: str, tolerance: float, form: str) -> Json:
    flags = ["--native", native, "--rtol", f"{tolerance:g}", "--atol", f"{tolerance:g}"]
    return bench.saltus("run", model_file(model), *flags, form)


def error_of(result: Json, reference: list[float]) -> float:
    return worst_error(event_times(result), reference)


def tolerance_to_match(bench: Bench, model: str, error: float, reference: list[float]) -> float:
    """The model's own, unless a tighter one is needed, and enough, to be as accurate as heyoka."""
    for factor in (1, 0.3, 0.1, 0.03, 0.01):
        tolerance = TOLERANCES[model] * factor
        if error_of(on_saltus(bench, model, "off", tolerance, "--json"), reference) <= error:
            return tolerance
    return TOLERANCES[model]


def seconds_of(runner: Runner) -> float:
    return float(runner()["stats"]["seconds"])


def rows_for(bench: Bench, model: str, packages: list[str]) -> list[list[str]]:
    reference = KNOWN_TIMES[model]()
    peers = {package: on_peer(package, model) for package in packages}
    tolerance = TOLERANCES[model]
    if "heyoka" in peers:
        tolerance = tolerance_to_match(
            bench, model, error_of(peers["heyoka"], reference), reference
        )

    ours = f"Saltus at {tolerance:g}"
    first: dict[str, Json] = {}
    timed: dict[str, Runner] = {}
    for name, native in ((ours, "on"), ("Saltus, `--native off`", "off")):
        first[name] = on_saltus(bench, model, native, tolerance, "--json")
        timed[name] = partial(on_saltus, bench, model, native, tolerance, "--json=summary")
    if "heyoka" in peers:
        name = f"heyoka {peers['heyoka']['version']}"
        first[name], timed[name] = peers["heyoka"], partial(on_peer, "heyoka", model)
    first["C, CVODE Adams"] = bench.baseline(model, "adams")
    timed["C, CVODE Adams"] = partial(bench.baseline, model, "adams")
    if "scipy" in peers:
        first[f"SciPy {peers['scipy']['version']}, DOP853"] = peers["scipy"]

    best = bench.best({name: partial(seconds_of, runner) for name, runner in timed.items()})
    rows = []
    for name, result in first.items():
        events = len(result["events"])
        cost = best.get(name, result["stats"]["seconds"]) / events
        ratio = cost / (best[ours] / len(first[ours]["events"]))
        error = error_of(result, reference if name in timed else reference[:events])
        compiling = result["stats"].get("compile_seconds", 0)
        cells = [f"{cost * 1e6:.2f}", f"{ratio:.2f}", f"{error:.1e}"]
        rows.append([model, name, str(events), *cells, f"{compiling:.2f}" if compiling else ""])
    return rows


def run(bench: Bench) -> None:
    packages = [package for package in ("heyoka", "scipy") if is_installed(package)]
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, XDG_CACHE_HOME=cache):
        rows = [row for model in TOLERANCES for row in rows_for(bench, model, packages)]
    missing = "" if len(packages) == 2 else "\nSet SALTUS_PEER_PYTHON to compare heyoka and SciPy."
    print_table(COLUMNS, rows, NOTE + missing)
