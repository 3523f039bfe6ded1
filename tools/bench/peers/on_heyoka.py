"""One of systems.py on heyoka, in each of the ways that may be its fastest."""

import ctypes
import functools
import importlib
import itertools
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from support import timer
from systems import System

hy = importlib.import_module("heyoka")
numpy = importlib.import_module("numpy")

VERSION = hy.__version__
TUNED = {"fast_math": True, "slp_vectorize": True}
MOST_STATES_UNROLLED = 100  # beyond this, compiling takes minutes unless it is compact

Timer = Callable[[], float]


class Symbolic:
    """The system's expressions, which are the project's own text, as heyoka's."""

    def __init__(self, system: System, kind: Any = float) -> None:
        self.system, self.kind = system, kind
        self.names = {name: hy.expression(name) for name in system.states}
        for name, text in system.define.items():
            self.names[name] = self.read(text)
        self.flow = [(self.names[name], self.read(system.flow[name])) for name in system.states]
        self.start = numpy.array(list(system.states.values()), dtype=kind)
        places = {name: i for i, name in enumerate(system.states)}
        self.reflected = [places.get(next(iter(e.get("set", "-")))) for e in system.events.values()]

    def read(self, text: str) -> Any:
        functions = {"sin": hy.sin, "cos": hy.cos, "exp": hy.exp}
        value = eval(text.replace("^", "**"), functions, self.names)
        return value if isinstance(value, hy.expression) else hy.expression(float(value))

    def events(self, make: Callable[..., Any]) -> list[Any]:
        signs = {"rising": hy.event_direction.positive, "falling": hy.event_direction.negative}
        return [
            make(self.read(event["crossing"]), direction=signs[event["direction"]])
            for event in self.system.events.values()
        ]

    def integrator(self, tolerance: float, terminal: bool = True, **options: bool) -> Any:
        make = hy.t_event if terminal else functools.partial(hy.nt_event, callback=lambda *_: None)
        events = self.events(functools.partial(make, fp_type=self.kind))
        settings = {"t_events" if terminal else "nt_events": events, "fp_type": self.kind}
        return hy.taylor_adaptive(
            self.flow, self.start, tol=self.kind(tolerance), **settings, **options
        )

    def rewind(self, integrator: Any) -> None:
        integrator.time = self.kind(0)
        integrator.state[:] = self.start
        if integrator.with_events:
            integrator.reset_cooldowns()

    def state_at(self, integrator: Any, until: float) -> list[float]:
        self.rewind(integrator)
        count = len(self.reflected)
        while 0 <= (event := -int(integrator.propagate_until(self.kind(until))[0]) - 1) < count:
            if self.reflected[event] is not None:
                integrator.state[self.reflected[event]] *= -1
        return [float(value) for value in integrator.state]


def true_state(system: System) -> list[float]:
    """At the horizon, in extended precision."""
    symbolic = Symbolic(system, numpy.longdouble)
    return symbolic.state_at(symbolic.integrator(1e-19, compact_mode=True), system.horizon)


def state_at_horizon(system: System, tolerance: float) -> list[float]:
    symbolic = Symbolic(system)
    return symbolic.state_at(symbolic.integrator(tolerance, compact_mode=True), system.horizon)


@functools.cache
def loop_in_c() -> Any:
    path = re.search(r"/\S*/libheyoka\S*", Path("/proc/self/maps").read_text())
    pattern = rb"_ZN6heyoka\w*15taylor_adaptiveIdE4stepEdb"
    name = re.search(pattern, Path(path[0]).read_bytes()) if path else None
    if not path or not name or platform.machine() != "x86_64":
        sys.exit("heyoka cannot be timed without Python here: that needs its x86-64 wheel")
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("heyoka_loop.c"), f"{folder}/loop.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        loop = ctypes.CDLL(library).heyoka_loop
    pointer = ctypes.c_void_p
    loop.argtypes = [pointer, pointer, ctypes.c_double, pointer, ctypes.c_int]
    return functools.partial(loop, ctypes.CDLL(path[0])[name[0].decode()])


def run_from_c(symbolic: Symbolic, integrator: Any, until: float) -> None:
    inner = ctypes.c_void_p.from_address(id(integrator) + object.__basicsize__)  # as in pybind11
    places = [None if i is None else integrator.state[i:].ctypes.data for i in symbolic.reflected]
    symbolic.rewind(integrator)
    loop_in_c()(inner, until, (ctypes.c_void_p * len(places))(*places), len(places))


def fastest(timers: list[Timer]) -> Timer:
    return min(timers, key=lambda own: min(own() for _ in range(3)))


def ways_to_compile(system: System) -> list[dict[str, bool]]:
    compact = [{"compact_mode": True}, {"compact_mode": True, **TUNED}]
    return compact + [{}, TUNED] * (len(system.states) <= MOST_STATES_UNROLLED)


def single_run(system: System, loosest: float) -> Timer:
    """A tighter tolerance brings a higher order, which may be quicker."""
    symbolic = Symbolic(system)
    timers = []
    for tolerance, options in itertools.product((loosest, loosest / 1000), ways_to_compile(system)):
        integrator = symbolic.integrator(tolerance, **options)
        run_from_c(symbolic, integrator, system.horizon)
        from_c = integrator.state.copy()
        if not numpy.allclose(from_c, symbolic.state_at(integrator, system.horizon), atol=1e-6):
            sys.exit("heyoka gave another result when driven from C")
        timers.append(timer(functools.partial(run_from_c, symbolic, integrator, system.until)))
        if system.events and all(place is None for place in symbolic.reflected):
            passing = symbolic.integrator(tolerance, terminal=False, **options)
            timers.append(timer(functools.partial(symbolic.state_at, passing, system.until)))
    return fastest(timers)


def run_batches(integrator: Any, starts: Any, until: float) -> None:
    for first in range(0, starts.shape[1], integrator.batch_size):
        integrator.set_time(0.0)
        integrator.state[:] = starts[:, first : first + integrator.batch_size]
        integrator.propagate_until(until)


def ensemble(system: System, tolerance: float, firsts: list[float]) -> Timer:
    """Runs in batch mode, from each of these values of the first state."""
    symbolic = Symbolic(system)
    starts = numpy.repeat(symbolic.start[:, None], len(firsts), axis=1)
    starts[0] = firsts
    timers = []
    for width in (4, 8, 16):
        for options in ({}, TUNED):
            first = starts[:, :width].copy()
            batch = hy.taylor_adaptive_batch(symbolic.flow, first, tol=tolerance, **options)
            timers.append(timer(functools.partial(run_batches, batch, starts, system.until)))
    return fastest(timers)


def variational(symbolic: Symbolic, tolerance: float, **options: bool) -> Any:
    """With the derivatives by the initial values, which follow the states row by row."""
    system = hy.var_ode_sys(symbolic.flow, hy.var_args.vars)
    tol = symbolic.kind(tolerance)
    return hy.taylor_adaptive(system, symbolic.start, tol=tol, fp_type=symbolic.kind, **options)


def derivatives_at_horizon(system: System, tolerance: float) -> list[float]:
    symbolic = Symbolic(system, numpy.longdouble if tolerance < 1e-16 else float)
    integrator = variational(symbolic, tolerance, compact_mode=True)
    integrator.propagate_until(symbolic.kind(system.horizon))
    return [float(value) for value in integrator.state[len(system.states) :]]


def variational_run(system: System, loosest: float) -> Timer:
    def propagate(integrator: Any, start: Any) -> None:
        integrator.time = 0.0
        integrator.state[:] = start
        integrator.propagate_until(float(system.until))

    timers = []
    for tolerance, options in itertools.product((loosest, loosest / 1000), ({}, TUNED)):
        integrator = variational(Symbolic(system), tolerance, **options)
        timers.append(timer(functools.partial(propagate, integrator, integrator.state.copy())))
    return fastest(timers)
