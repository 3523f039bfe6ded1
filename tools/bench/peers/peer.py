"""peer.py heyoka|scipy MODEL: one model on another package, printed as `saltus run --json` is."""

import ctypes
import importlib
import json
import math
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Values = Sequence[Any]  # numbers, or heyoka's expressions


@dataclass
class Model:
    flow: Callable[[Values, Callable[[Any], Any]], Values]  # the second argument is the sine
    start: list[float]
    guard: Callable[[Values], Any]
    direction: int
    reflects: bool  # the event negates the second state
    until: float
    tolerance: float = 1e-10


def lorenz(s: Values, _: object) -> Values:
    x, y, z = s
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def henon_heiles(s: Values, _: object) -> Values:
    x, y, u, v = s
    return u, v, -x - 2 * x * y, y**2 - y - x**2


ON_SECTION = [0, 0.2587703282931232, -0.2525875586263492, -0.2178423952983717]
MODELS = {
    "ball": Model(lambda s, _: (s[1], -9.81), [10, 0], lambda s: s[0], -1, True, 57113),
    "wall": Model(
        lambda s, sin: (s[1], -9.81 * sin(s[0])), [1, 0], lambda s: s[0] + 0.2, -1, True, 2407
    ),
    "lorenz": Model(lorenz, [1, 1, 1], lambda s: s[2] - 27, -1, False, 1500),
    "henon-heiles": Model(henon_heiles, ON_SECTION, lambda s: s[0], 1, False, 2000, 1e-15),
}


def report(version: str, times: list[float], **stats: float) -> dict[str, object]:
    return {"version": version, "events": [{"t": t} for t in times], "stats": stats}


def on_scipy(model: Model) -> dict[str, object]:
    """A tenth of the run only: all of it would take a minute."""
    solve_ivp = importlib.import_module("scipy.integrate").solve_ivp
    event: Any = lambda _, y: model.guard(y)  # noqa: E731
    event.direction, event.terminal = model.direction, model.reflects
    settings = {"rtol": max(model.tolerance, 2.3e-14), "atol": model.tolerance, "events": event}
    t, y, times, until = 0.0, model.start, list[float](), model.until / 10
    began = time.perf_counter()
    while t < until:
        found = solve_ivp(lambda _, y: model.flow(y, math.sin), (t, until), y, "DOP853", **settings)
        times += [float(when) for when in found.t_events[0] if when > 0]
        t, y = found.t[-1], [found.y[0, -1], -found.y[1, -1]]
    return report(sys.modules["scipy"].__version__, times, seconds=time.perf_counter() - began)


def build_integrator(hy: Any, model: Model) -> Any:
    states = [hy.expression(f"x{i}") for i in range(len(model.start))]
    rates = [hy.expression(r) if isinstance(r, float) else r for r in model.flow(states, hy.sin)]
    direction = hy.event_direction.positive if model.direction > 0 else hy.event_direction.negative
    return hy.taylor_adaptive(
        list(zip(states, rates, strict=True)),
        [float(value) for value in model.start],
        tol=model.tolerance,
        t_events=[hy.t_event(model.guard(states), direction=direction)],
    )


def rewind(integrator: Any, model: Model) -> None:
    integrator.time = 0.0
    integrator.state[:] = model.start
    integrator.reset_cooldowns()


def times_from_python(integrator: Any, model: Model) -> list[float]:
    times = []
    while int(integrator.propagate_until(float(model.until))[0]) == -1:
        times.append(integrator.time)
        integrator.state[1] *= -1 if model.reflects else 1
    return times


def find_step_function() -> Any:
    maps = Path("/proc/self/maps").read_text()
    path = re.search(r"/\S*/libheyoka\S*", maps)
    pattern = rb"_ZN6heyoka\w*15taylor_adaptiveIdE4stepEdb"
    name = re.search(pattern, Path(path[0]).read_bytes()) if path else None
    if not path or not name or platform.machine() != "x86_64":
        sys.exit("heyoka cannot be timed without Python here: that needs its x86-64 wheel")
    return ctypes.CDLL(path[0])[name[0].decode()]


def load_loop() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("heyoka_loop.c"), f"{folder}/loop.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        loop = ctypes.CDLL(library).heyoka_loop
    loop.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_double, ctypes.c_void_p]
    loop.restype = ctypes.c_long
    return loop


def seconds_without_python(integrator: Any, model: Model, events: int) -> float:
    """Repeats the run that Python has just driven, and insists on the same result."""
    expected = list(integrator.state)
    loop, step = load_loop(), find_step_function()
    inner = ctypes.c_void_p.from_address(id(integrator) + object.__basicsize__)  # as in pybind11
    reflected = integrator.state[1:].ctypes.data if model.reflects else None
    rewind(integrator, model)
    began = time.perf_counter()
    counted = loop(step, inner, model.until, reflected)
    seconds = time.perf_counter() - began
    if counted != events or math.dist(integrator.state, expected) > 1e-5:
        sys.exit("heyoka gave another result when driven from C")
    return seconds


def on_heyoka(model: Model) -> dict[str, object]:
    hy = importlib.import_module("heyoka")
    if hasattr(hy.llvm_state, "set_diskcache_enabled"):
        hy.llvm_state.set_diskcache_enabled(False)
    began = time.perf_counter()
    integrator = build_integrator(hy, model)
    compiling = time.perf_counter() - began
    times = times_from_python(integrator, model)
    seconds = seconds_without_python(integrator, model, len(times))
    times = [t for t in times if t > 0]  # a crossing at the start is none for Saltus
    return report(hy.__version__, times, seconds=seconds, compile_seconds=compiling)


if __name__ == "__main__":
    print(json.dumps({"heyoka": on_heyoka, "scipy": on_scipy}[sys.argv[1]](MODELS[sys.argv[2]])))
