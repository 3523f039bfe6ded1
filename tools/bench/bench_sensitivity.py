"""The cost of derivatives, in plain runs and beside heyoka's variational equations.

heyoka must be installed in the Python named by $SALTUS_PEER_PYTHON, or else in this one. There
this file is run as a script, with the number of rounds.
"""

import dataclasses
import importlib
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from bench_heyoka import OnSaltus, loosest
from support import MODELS, ROOT, Bench, BenchError, execute, print_table
from systems import System, double_pendulum, henon_heiles, van_der_pol

GALLERY = ROOT / "scenarios"
ERROR = 1e-7

# A scenario, its flags, and the names to differentiate by.
CASES = {
    "ball": (MODELS / "ball.yaml", "", "h,v"),
    "pendulum and wall": (MODELS / "wall.yaml", "", "phi,omega"),
    "Lorenz": (MODELS / "lorenz.yaml", "--until 500", "x,y,z"),
    "walker": (GALLERY / "simplest-walker.yaml", "--until 4000", "slope,th,dth,phi,dphi"),
    "buck converter": (GALLERY / "buck-converter.yaml", "--until 2", "E,L,C,R,gain,reference"),
    "two states, stiff": (MODELS / "two-state.yaml", "", "c3,c1,c2,c4"),
    "Robertson, DAE": (MODELS / "robertson.yaml", "", "y1,y2"),
    "diode, DAE": (MODELS / "diode.yaml", "", "R1,R2,L,C"),
}


def cost(bench: Bench, name: str) -> list[object]:
    path, flags, names = CASES[name]
    choices = ["", names.split(",")[0], names]
    best = bench.best(
        {
            by: partial(bench.seconds, path, *flags.split(), *(["--sensitivity", by] if by else []))
            for by in choices
        }
    )
    one, every = (f"{best[by] / best['']:.2f}" for by in choices[1:])
    return [name, f"{best[''] * 1e3:.3g}", one, names.count(",") + 1, every]


def race(bench: Bench, system: System, folder: Path) -> list[object]:
    """By all initial values, and without events, which heyoka's derivatives do not go through."""
    heyoka = importlib.import_module("peers.on_heyoka")
    system = dataclasses.replace(system, events={}, until=system.until / 5)
    saltus = OnSaltus(bench, system.scenario(), folder)
    by = ["--sensitivity", ",".join(system.states)]

    def ours_at_horizon(tolerance: float) -> list[float]:
        flags = [*saltus.flags(tolerance), *by, "--until", repr(system.horizon), "--json=summary"]
        found = bench.saltus("run", saltus.path, *flags)["sensitivity"]
        return [found[a][b] for a in system.states for b in system.states]

    true = heyoka.derivatives_at_horizon(system, 1e-19)
    error = ERROR * max(map(abs, true))
    theirs = loosest(partial(heyoka.derivatives_at_horizon, system), true, error)
    ours = loosest(ours_at_horizon, true, error)
    best = bench.best(
        {
            "its": heyoka.variational_run(system, theirs),
            "ours": partial(bench.seconds, saltus.path, *saltus.flags(ours), *by),
        }
    )
    times = [f"{best[key] * 1e3:.3g}" for key in ("its", "ours")]
    return [f"{theirs:.0e}", f"{ours:.0e}", *times, f"{best['ours'] / best['its']:.2f}"]


def compare(bench: Bench) -> None:
    title = f"heyoka {importlib.import_module('peers.on_heyoka').VERSION}"
    systems = {
        "van der Pol": van_der_pol(),
        "Hénon-Heiles": henon_heiles(),
        "double pendulum": double_pendulum(),
    }
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            [title, "its tolerance", "ours", "its ms", "our ms", "ours / its"],
            ([name, *race(bench, system, Path(folder))] for name, system in systems.items()),
        )


def run(bench: Bench) -> None:
    print_table(
        ["model", "plain run, ms", "plain runs for 1 derivative", "p", "plain runs for p"],
        (cost(bench, name) for name in CASES),
    )
    python = os.environ.get("SALTUS_PEER_PYTHON", sys.executable)
    if execute([python, "-c", "import heyoka; print(1)"], exits=(0, 1)) != "1\n":
        print("Set SALTUS_PEER_PYTHON to a Python that has heyoka.\n")
        return
    env = os.environ | {"SALTUS": str(bench.program)}
    if subprocess.run([python, "-B", __file__, str(bench.rounds)], env=env).returncode:
        raise BenchError("the comparison failed")


if __name__ == "__main__":
    compare(Bench(int(sys.argv[1])))
