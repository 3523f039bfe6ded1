"""Table 1 of the MATLAB paper: regula falsi and the built-in root finder against Hénon's method."""

import math
from functools import partial

from comparing import compare, is_complete
from references import GRAVITY
from support import Bench, BenchError, Json, print_table

Setting = tuple[str, float]  # a locator and its rtol

RTOL = 1e-6
UNTIL = 100
DRAG = 0.05

BALL = """
states: {{h: 10, v: 0}}
flow: {{h: v, v: -9.81 - {drag}*v}}
run: {{until: {until}, atol: 1e-8}}
events:
  bounce: {{crossing: h, direction: falling, set: {{v: -v}}}}
"""
MAXIMA = "  apex: {crossing: v, direction: falling}\n"

# Errors up to twice the built-in root finder's count as equal, and so do all below this.
ROUNDING = 1e-10


def flight(height: float, speed: float, drag: float, t: float) -> tuple[float, float]:
    """The height and the velocity after the time t."""
    if drag == 0:
        return height + speed * t - GRAVITY * t * t / 2, speed - GRAVITY * t
    limit, lost = GRAVITY / drag, -math.expm1(-drag * t)
    return height + (speed + limit) * lost / drag - limit * t, speed - (speed + limit) * lost


def known_times(drag: float) -> dict[str, list[float]]:
    times: dict[str, list[float]] = {"bounce": [], "apex": []}
    t, height, speed = 0.0, 10.0, 0.0
    while t < UNTIL:
        rise = math.log1p(drag * speed / GRAVITY) / drag if drag else speed / GRAVITY
        fall = 2 * rise + 2
        for _ in range(50):
            h, v = flight(height, speed, drag, fall)
            fall -= h / v
        times["apex"].append(t + rise)
        times["bounce"].append(t + fall)
        t, height, speed = t + fall, 0, -flight(height, speed, drag, fall)[1]
    return {name: [t for t in found if 0 < t < UNTIL] for name, found in times.items()}


class Example:
    def __init__(self, bench: Bench, solver: str, drag: float, maxima: bool) -> None:
        self.bench, self.solver = bench, solver
        self.name = ("damped" if drag else "undamped") + (", with maxima" if maxima else "")
        self.scenario = BALL.format(drag=drag, until=UNTIL) + (MAXIMA if maxima else "")
        self.known = known_times(drag)
        if not maxima:
            del self.known["apex"]

    def row(self, setting: Setting) -> Json:
        locator, rtol = setting
        flags = ("--solvers", self.solver, "--rtol", str(rtol))
        return compare(self.bench, self.scenario, self.known, [locator], *flags)[locator]

    def seconds(self, setting: Setting) -> float:
        return float(self.row(setting)["seconds"])

    def first_within(self, allowed: float, settings: list[Setting]) -> tuple[Setting, float]:
        """The cheapest setting that is accurate enough, and its error."""
        for setting in settings:
            row = self.row(setting)
            if is_complete(row) and row["max_time_error"] <= allowed:
                return setting, row["max_time_error"]
        raise BenchError(f"{settings[-1]} loses events or does not reach an error of {allowed}")

    def measure(self) -> list[str]:
        built_in = self.first_within(math.inf, [("sundials", RTOL)])
        allowed = max(2 * built_in[1], ROUNDING)
        tolerances = [("henon", RTOL / 2**k) for k in range(8)]
        windows = [(f"regula-falsi:reintegrate=on:window=1e-{k}", RTOL) for k in range(4, 16, 2)]
        rivals = [self.first_within(allowed, tolerances), self.first_within(allowed, windows)]
        errors = dict([*rivals, built_in])
        henon, *others = self.bench.best({s: partial(self.seconds, s) for s in errors}).values()
        ratios = [f"{seconds / henon:.2f}" for seconds in others]
        return [self.name, self.solver, *ratios, *(f"{error:.0e}" for error in errors.values())]


def run(bench: Bench) -> None:
    rows = [
        Example(bench, solver, drag, maxima).measure()
        for solver in ("ode23", "ode45")
        for maxima in (False, True)
        for drag in (0, DRAG)
    ]
    header = ["ball", "solver", "regula falsi / Hénon", "built-in / Hénon"]
    header += ["error, Hénon", "error, regula falsi", "error, built-in"]
    print_table(header, rows, "Ratios of total time.")
