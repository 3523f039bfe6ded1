"""Stiff models: Saltus against a compiled RADAU5, at equal error.

Needs gfortran, SymPy, PyYAML, and in $SALTUS_DESOLVE the unpacked sources of R's package deSolve.
"""

import math
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from support import MODELS, Bench, BenchError, Json, execute, print_table

TOLERANCES = [10 ** (-k / 2) for k in range(4, 29)]
ERRORS = (1e-4, 1e-7, 1e-10)
KNOWN_TO = 1e-12  # the error of the end values themselves
NOTE = """Each cell has the milliseconds of Saltus and of RADAU5, and their ratio. Each runs at its
loosest tolerance that meets the error, as does the next tighter one. Target: at most 0.8."""

Outcome = tuple[float, dict[str, float]]  # seconds, and the end state
Runner = Callable[[float | None], Outcome]  # from rtol; None is the default


def read_model(path: Path) -> Json:
    """`end` has the true end values, and `floor` the size below which errors are absolute."""
    import yaml  # type: ignore[import-untyped]

    text = re.sub(r"^# (end|floor):", r"\1:", path.read_text(encoding="utf-8"), flags=re.M)
    return {"floor": 1, **yaml.load(text, yaml.BaseLoader)}


def on_saltus(bench: Bench, path: Path, floor: float, rtol: float | None) -> Outcome:
    flags = ["--rtol", f"{rtol:g}", "--atol", f"{rtol * floor:g}"] if rtol else []
    result = bench.saltus("run", path, *flags, "--json=summary", exits=(0, 1, 3))
    stats = result["stats"]
    return stats["seconds"], result["final"] if result["status"] == "finished" else {}


def on_radau5(program: Path, names: list[str], floor: float, rtol: float | None) -> Outcome:
    assert rtol
    seconds, *end = map(float, execute([program, f"{rtol:g}", f"{rtol * floor:g}"]).split())
    return seconds, dict(zip(names, end, strict=True))


def error_of(model: Json, runner: Runner, rtol: float | None) -> float:
    end = runner(rtol)[1]
    true = {name: float(model["end"][name]) for name in model["end"] if name in end}
    floor = float(model["floor"])
    return max((abs(end[k] - v) / max(abs(v), floor) for k, v in true.items()), default=math.inf)


def loosest(error_at: Callable[[float], float], error: float) -> float | None:
    """One tolerance alone may meet an error by luck."""
    pairs = zip(TOLERANCES, TOLERANCES[1:], strict=False)
    return next((a for a, b in pairs if error_at(a) <= error and error_at(b) <= error), None)


def nearest(error_at: Callable[[float], float], error: float) -> float | None:
    """An error that no tolerance meets is relaxed by factors of ten."""
    tolerances = (loosest(error_at, max(error, KNOWN_TO) * 10**k) for k in range(4))
    return next(filter(None, tolerances), None)


def race(bench: Bench, ours: Callable[[], Outcome], theirs: Callable[[], Outcome]) -> str:
    rounds = bench.rounds * (1 if ours()[0] > 0.05 else 8)
    best = bench.best({"ours": lambda: ours()[0], "theirs": lambda: theirs()[0]}, rounds)
    ratio = best["ours"] / best["theirs"]
    return f"{best['ours'] * 1e3:.3g} / {best['theirs'] * 1e3:.3g} = {ratio:.2f}"


def compare(bench: Bench, model: Json, ours: Runner, theirs: Runner) -> list[str]:
    our_error, their_error = (cache(partial(error_of, model, side)) for side in (ours, theirs))
    cells = [f"{our_error(None):.0e}"]
    for error in (None, *ERRORS):
        our_rtol = loosest(our_error, error) if error else None
        their_rtol = loosest(their_error, error) if error else nearest(their_error, our_error(None))
        if not their_rtol or (error and not our_rtol):
            cells.append(f"not reached by {'Saltus' if their_rtol else 'RADAU5'}")
        else:
            cells.append(race(bench, partial(ours, our_rtol), partial(theirs, their_rtol)))
    return cells


def run(bench: Bench) -> None:
    if "SALTUS_DESOLVE" not in os.environ:
        raise BenchError("set $SALTUS_DESOLVE to the folder from `apt-get source r-cran-desolve`")
    import radau5

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        library = radau5.compile_library(Path(os.environ["SALTUS_DESOLVE"]), Path(folder))
        for path in sorted((MODELS / "stiff").glob("*.yaml")):
            model, program = read_model(path), Path(folder) / path.stem
            radau5.build(model, library, program)
            floor = float(model["floor"])
            ours = partial(on_saltus, bench, path, floor)
            theirs = partial(on_radau5, program, list(radau5.unknowns(model)), floor)
            rows.append([path.stem, *compare(bench, model, ours, theirs)])
    header = ["model", "default error", "by default", *(f"at {e:.0e}" for e in ERRORS)]
    print_table(header, rows, NOTE)
