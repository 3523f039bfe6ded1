"""The models on which Saltus meets its rivals, as scenarios that those in `peers/` can read too.

Each has plain flows, and events that are crossings and at most scale one state. Its error is
measured at the time `horizon`, before chaos has magnified it much.
"""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]


@dataclass
class System:
    states: dict[str, float]
    flow: dict[str, str]
    until: float
    horizon: float
    define: dict[str, str] = field(default_factory=dict)
    events: dict[str, Json] = field(default_factory=dict)

    def scenario(self) -> Json:
        parts = {"states": self.states, "define": self.define, "flow": self.flow}
        parts |= {"events": self.events, "run": {"until": self.until}}
        return {key: part for key, part in parts.items() if part}


def crossing(guard: str, direction: str = "falling", reflects: str = "") -> Json:
    event: Json = {"crossing": guard, "direction": direction}
    return event | {"set": {reflects: f"-{reflects}"}} if reflects else event


def ball() -> System:
    events = {"bounce": crossing("h", reflects="v")}
    return System({"h": 10, "v": 0}, {"h": "v", "v": "-9.81"}, 10000, 1000, events=events)


def wall() -> System:
    flow = {"phi": "omega", "omega": "-9.81*sin(phi)"}
    events = {"hit": crossing("phi + 0.2", reflects="omega")}
    return System({"phi": 1, "omega": 0}, flow, 1000, 100, events=events)


def lorenz() -> System:
    flow = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
    return System(dict.fromkeys(flow, 1), flow, 400, 10, events={"section": crossing("z - 27")})


def henon_heiles() -> System:
    states = {"x": 0.1, "y": 0.2587703282931232, "u": -0.2525875586263492, "v": -0.2178423952983717}
    flow = {"x": "u", "y": "v", "u": "-x - 2*x*y", "v": "y^2 - y - x^2"}
    return System(states, flow, 5000, 100, events={"section": crossing("x", "rising")})


def van_der_pol() -> System:
    return System({"x": 2, "v": 0}, {"x": "v", "v": "2*(1 - x^2)*v - x"}, 2500, 100)


def double_pendulum() -> System:
    """Equal masses and lengths. The event is the lower arm's passage through the vertical."""
    define = {"s": "sin(a - b)", "c": "cos(a - b)", "d": "2 - c^2"}
    define |= {"f": "-q^2*s - 19.62*sin(a)", "g": "p^2*s - 9.81*sin(b)"}
    flow = {"a": "p", "b": "q", "p": "(f - c*g)/d", "q": "(2*g - c*f)/d"}
    states = {"a": 1.2, "b": 0.4, "p": 0.0, "q": 0.0}
    return System(states, flow, 150, 10, define, {"down": crossing("b")})


def bodies(masses: list[float], starts: list[list[float]], near: float) -> System:
    """Point masses under gravity, with an event for each pair that comes within `near`."""
    axes = "xyz"[: len(starts[0]) // 2]
    system = System({}, {}, 0, 0)
    pulls: dict[str, str] = {}
    for i, j in itertools.combinations(range(len(masses)), 2):
        pair = f"{i}_{j}"
        for axis in axes:
            system.define[f"d{axis}{pair}"] = f"{axis}{j} - {axis}{i}"
            for own, sign, other in ((i, "+", j), (j, "-", i)):
                term = f" {sign} {masses[other]}*(k{pair}*d{axis}{pair})"
                pulls[f"v{axis}{own}"] = pulls.get(f"v{axis}{own}", "0") + term
        system.define[f"r{pair}"] = " + ".join(f"d{axis}{pair}^2" for axis in axes)
        system.define[f"k{pair}"] = f"r{pair}^(-1.5)"
        system.events[f"near{pair}"] = crossing(f"r{pair} - {near**2}")
    for i, start in enumerate(starts):
        names = [f"{kind}{axis}{i}" for kind in ("", "v") for axis in axes]
        system.states |= dict(zip(names, start, strict=True))
        system.flow |= {name: pulls.get(name, f"v{name}") for name in names}
    return system


def three_bodies() -> System:
    """The figure-eight orbit of equal masses."""
    x, y, u, v = 0.97000436, -0.24308753, 0.466203685, 0.43236573
    system = bodies([1, 1, 1], [[x, y, u, v], [-x, -y, u, v], [0, 0, -2 * u, -2 * v]], 0.75)
    system.until, system.horizon = 250, 50
    return system


def eight_bodies() -> System:
    starts = [[0.0] * 6]
    for i in range(7):
        radius, angle = 1.3**i, 2.4 * (i + 1)
        cos, sin, speed = math.cos(angle), math.sin(angle), radius**-0.5
        starts.append([radius * cos, radius * sin, 0, -speed * sin, speed * cos, 0.01 + 0.003 * i])
    system = bodies([1, *(1e-5 * (2 + i % 3) for i in range(7))], starts, 0.6)
    system.until, system.horizon = 200, 100
    return system


def chain() -> System:
    """100 masses on hardening springs between two walls, each with an elastic stop."""
    system = System({}, {}, 100, 20)
    places = ["0", *(f"x{i}" for i in range(100)), "0"]
    for i in range(101):
        system.define[f"d{i}"] = f"{places[i + 1]} - {places[i]}"
        system.define[f"f{i}"] = f"d{i} + 0.5*d{i}*d{i}^2"
    for i in range(100):
        system.states |= {f"x{i}": 0.2 * math.sin(0.3 * i * i), f"v{i}": 0.2 * math.cos(1.7 * i)}
        system.flow |= {f"x{i}": f"v{i}", f"v{i}": f"f{i + 1} - f{i}"}
        system.events[f"stop{i}"] = crossing(f"x{i} + 0.35", reflects=f"v{i}")
    return system


def phases() -> System:
    """A ring of 32 phase oscillators."""
    define = {f"s{i}": f"sin(p{(i + 1) % 32} - p{i})" for i in range(32)}
    flow = {f"p{i}": f"{math.sin(i * i):.3f} + 0.4*(s{i} - s{(i - 1) % 32})" for i in range(32)}
    return System({name: math.cos(i) for i, name in enumerate(flow)}, flow, 400, 20, define)


def lorenz_96(size: int, until: float) -> System:
    flow = {
        f"x{i}": f"(x{(i + 1) % size} - x{(i - 2) % size})*x{(i - 1) % size} - x{i} + 8"
        for i in range(size)
    }
    return System({name: 4 * math.sin(i * i) for i, name in enumerate(flow)}, flow, until, 2)


SYSTEMS: dict[str, Callable[[], System]] = {
    "ball": ball,
    "wall": wall,
    "van der Pol": van_der_pol,
    "Lorenz": lorenz,
    "Hénon-Heiles": henon_heiles,
    "double pendulum": double_pendulum,
    "three bodies": three_bodies,
    "ring of phases": phases,
    "eight bodies": eight_bodies,
    "chain with stops": chain,
    "Lorenz 96": lambda: lorenz_96(500, 5),
}

ENSEMBLES = ["van der Pol", "Lorenz", "Hénon-Heiles", "double pendulum", "three bodies"]


@dataclass
class Network:
    """Mass action: a reaction is its rate constant, what it takes and what it gives."""

    species: dict[str, float]
    reactions: list[tuple[float, list[str], list[str]]]
    until: float

    def scenario(self) -> Json:
        flow = dict.fromkeys(self.species, "0")
        define = {}
        for i, (constant, taken, given) in enumerate(self.reactions):
            define[f"r{i}"] = "*".join([repr(constant), *taken])
            for sign, names in (("-", taken), ("+", given)):
                for name in names:
                    flow[name] += f" {sign} r{i}"
        return System(self.species, flow, self.until, self.until, define).scenario()


def cascade(tiers: int) -> Network:
    """Kinases that each activate the next at two sites, against a phosphatase: 8 species a tier."""
    draw = random.Random(tiers)
    network = Network({"signal": 0.1}, [], 1000)
    kinase = "signal"
    for tier in range(tiers):
        plain, once, twice, phosphatase = (f"{name}{tier}" for name in ("K", "Kp", "Kpp", "P"))
        network.species |= {plain: draw.uniform(0.8, 2), once: 0, twice: 0, phosphatase: 0.1}
        steps = [(kinase, plain, once), (kinase, once, twice)]
        steps += [(phosphatase, twice, once), (phosphatase, once, plain)]
        for enzyme, substrate, product in steps:
            bound = f"{enzyme}_{substrate}"
            network.species[bound] = 0
            network.reactions += [
                (draw.uniform(300, 1000), [enzyme, substrate], [bound]),
                (draw.uniform(100, 200), [bound], [enzyme, substrate]),
                (draw.uniform(1, 3), [bound], [enzyme, product]),
            ]
        kinase = twice
    return network


def binding(size: int) -> Network:
    """Species that bind at random, with rates over five decades; some are made and some decay."""
    draw = random.Random(size)
    names = [f"S{i}" for i in range(size)]
    free = size // 4
    network = Network({name: float(i < free) for i, name in enumerate(names)}, [], 1000)
    for i in range(free, size):
        parts = [draw.choice(names[free:i] or names[:1]), draw.choice(names[1:free])]
        parts = parts if draw.random() < 0.6 else draw.sample(names[:free], 2)
        network.reactions += [
            (10 ** draw.uniform(-1, 3), parts, [names[i]]),
            (10 ** draw.uniform(-2, 2), [names[i]], parts),
            (10 ** draw.uniform(-3, -1), [names[i]], parts[:1]),
        ]
    network.reactions += [(10 ** draw.uniform(-3, -2), [], [name]) for name in names[:free]]
    return network


NETWORKS: dict[str, Callable[[], Network]] = {
    "cascade of 6": lambda: cascade(6),
    "cascade of 25": lambda: cascade(25),
    "binding, small": lambda: binding(100),
    "binding, large": lambda: binding(400),
}
