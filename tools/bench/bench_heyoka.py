"""Against heyoka, its batch mode and libroadrunner, at equal error.

The rivals must be installed in the Python named by $SALTUS_PEER_PYTHON, or else in this one. There
this file is run as a script, with the number of rounds and, if not all, the names of some models.
"""

import dataclasses
import importlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from support import Bench, BenchError, Json, execute, print_table, timer
from systems import ENSEMBLES, NETWORKS, SYSTEMS, Network, System

ERROR = 1e-9
NETWORK_ERROR = 1e-6
TOLERANCES = [10 ** (-k / 2) for k in range(8, 33)]
MEMBERS = 2000


def loosest(state_at: Callable[[float], list[float]], true: list[float], error: float) -> float:
    """The loosest tolerance that meets the error, as do the next two, so that it is not by luck."""
    met: list[float] = []
    for tolerance in TOLERANCES:
        worst = max(abs(a - b) for a, b in zip(state_at(tolerance), true, strict=True))
        met = [*met, tolerance] if worst <= error else []
        if len(met) == 3:
            break
    if not met:
        raise BenchError(f"no tolerance gives an error of {error:g}")
    return met[0]


@dataclasses.dataclass
class OnSaltus:
    bench: Bench
    scenario: Json
    folder: Path
    atol_share: float = 1

    def __post_init__(self) -> None:
        self.path = self.folder / "model.yaml"
        self.path.write_text(json.dumps(self.scenario))

    def flags(self, tolerance: float) -> list[str]:
        return ["--rtol", repr(tolerance), "--atol", repr(tolerance * self.atol_share)]

    def state_at(self, until: float, tolerance: float) -> list[float]:
        flags = [*self.flags(tolerance), "--until", repr(until), "--json=summary"]
        final = self.bench.saltus("run", self.path, *flags)["final"]
        return [final[name] for name in self.scenario["states"]]

    def seconds(self, tolerance: float, native: str) -> float:
        return self.bench.seconds(self.path, *self.flags(tolerance), "--native", native)

    def sweep(self, tolerance: float, vary: str, native: str) -> None:
        output = self.folder / "rows.csv"
        output.unlink(missing_ok=True)
        flags = [*self.flags(tolerance), "--vary", vary, "--native", native, "-j", "1"]
        execute([self.bench.program, "sweep", self.path, *flags, "-o", output])


def race(bench: Bench, theirs: Callable[[], float], ours: Callable[[str], float]) -> list[str]:
    best = bench.best({"rival": theirs, "on": partial(ours, "on"), "off": partial(ours, "off")})
    ratios = [best["on"] / best["rival"], best["off"] / best["rival"], best["off"] / best["on"]]
    return [f"{best[key] * 1e3:.3g}" for key in ("rival", "on")] + [f"{r:.2f}" for r in ratios]


def tolerances(saltus: OnSaltus, system: System) -> tuple[float, float]:
    """heyoka's and Saltus's."""
    heyoka = importlib.import_module("peers.on_heyoka")
    true = heyoka.true_state(system)
    return (
        loosest(partial(heyoka.state_at_horizon, system), true, ERROR),
        loosest(partial(saltus.state_at, system.horizon), true, ERROR),
    )


def single_run(bench: Bench, system: System, folder: Path) -> list[object]:
    saltus = OnSaltus(bench, system.scenario(), folder)
    theirs, ours = tolerances(saltus, system)
    rival = importlib.import_module("peers.on_heyoka").single_run(system, theirs)
    cells = race(bench, rival, partial(saltus.seconds, ours))
    return [len(system.states), len(system.events), f"{theirs:.0e}", f"{ours:.0e}", *cells]


def ensemble(bench: Bench, system: System, folder: Path) -> list[object]:
    """Without events, since those of heyoka's batch mode would have to call Python."""
    system = dataclasses.replace(system, events={}, until=system.until / 10)
    saltus = OnSaltus(bench, system.scenario(), folder)
    theirs, ours = tolerances(saltus, system)
    name, first = next(iter(system.states.items()))
    firsts = [first + 0.01 * i / (MEMBERS - 1) for i in range(MEMBERS)]
    rival = importlib.import_module("peers.on_heyoka").ensemble(system, theirs, firsts)
    sweep = partial(saltus.sweep, ours, f"{name}={first!r}:{firsts[-1]!r}:{MEMBERS}")
    cells = race(bench, rival, lambda native: timer(partial(sweep, native))())
    return [len(system.states), 0, f"{theirs:.0e}", f"{ours:.0e}", *cells]


def reactions(bench: Bench, network: Network, folder: Path) -> list[object]:
    saltus = OnSaltus(bench, network.scenario(), folder, atol_share=0.01)
    rival = importlib.import_module("peers.on_roadrunner").Runner(network)

    def course(state_at: Callable[[float, float], list[float]], tolerance: float) -> list[float]:
        """Early times too, since any tolerance finds a steady state."""
        return [x for k in range(4) for x in state_at(network.until / 10**k, tolerance)]

    true = course(rival.state_at, 1e-12)
    theirs = loosest(partial(course, rival.state_at), true, NETWORK_ERROR)
    ours = loosest(partial(course, saltus.state_at), true, NETWORK_ERROR)
    cells = race(bench, rival.timer(theirs), partial(saltus.seconds, ours))
    return [len(network.species), 0, f"{theirs:.0e}", f"{ours:.0e}", *cells]


def compare(bench: Bench, names: Sequence[str]) -> None:
    heyoka = f"heyoka {importlib.import_module('peers.on_heyoka').VERSION}"
    roadrunner = f"libroadrunner {importlib.import_module('peers.on_roadrunner').VERSION}"
    columns = ["states", "guards", "its tolerance", "ours", "its ms", "our ms", "ours / its"]
    columns += ["tape / its", "tape / machine code"]
    sweeps = {f"{name}, {MEMBERS:,} runs": SYSTEMS[name] for name in ENSEMBLES}
    with tempfile.TemporaryDirectory() as folder:

        def table(title: str, models: Json, measure: Callable[..., list[object]]) -> None:
            rows = (
                [name, *measure(bench, make(), Path(folder))]
                for name, make in models.items()
                if not names or name in names
            )
            print_table([title, *columns], rows)

        table(heyoka, SYSTEMS, single_run)
        table(f"{heyoka}, batch mode", sweeps, ensemble)
        table(roadrunner, NETWORKS, reactions)


def run(bench: Bench) -> None:
    python = os.environ.get("SALTUS_PEER_PYTHON", sys.executable)
    if execute([python, "-c", "import heyoka, roadrunner; print(1)"], exits=(0, 1)) != "1\n":
        print("Set SALTUS_PEER_PYTHON to a Python that has heyoka and libroadrunner.\n")
        return
    env = os.environ | {"SALTUS": str(bench.program)}
    if subprocess.run([python, "-B", __file__, str(bench.rounds)], env=env).returncode:
        raise BenchError("the comparison failed")


if __name__ == "__main__":
    compare(Bench(int(sys.argv[1])), sys.argv[2:])
