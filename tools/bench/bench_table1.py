"""Table 1 of the MATLAB paper: regula falsi and the built-in root finder against Hénon's method."""

import math

from comparing import compare, is_complete
from references import GRAVITY
from support import Bench, BenchError, Json, print_table

UNTIL = 100
DRAG = 0.05

# The step is capped because ARKODE's root finding loses a flight that fits into one step.
BALL = """
states: {{h: 10, v: 0}}
flow: {{h: v, v: -9.81 - {drag}*v}}
run: {{until: {until}, rtol: 1e-6, atol: 1e-8, max_step: 0.25}}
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

    def rows(self, *locators: str) -> dict[str, Json]:
        return compare(self.bench, self.scenario, self.known, locators, "--solvers", self.solver)

    def matched_regula_falsi(self) -> str:
        """With the widest window that does not cost accuracy."""
        allowed = max(2 * self.rows("sundials")["sundials"]["max_time_error"], ROUNDING)
        for exponent in range(4, 16, 2):
            locator = f"regula-falsi:reintegrate=on:window=1e-{exponent}"
            row = self.rows(locator)[locator]
            if is_complete(row) and row["max_time_error"] <= allowed:
                return locator
        raise BenchError(f"regula falsi does not reach an error of {allowed}")

    def measure(self) -> list[str]:
        locators = ("henon", self.matched_regula_falsi(), "sundials")
        rounds = [self.rows(*locators) for _ in range(self.bench.rounds)]
        if not all(is_complete(row) for row in rounds[0].values()):
            raise BenchError(f"events were lost: {rounds[0]}")
        henon, *others = (min(rows[name]["seconds"] for rows in rounds) for name in locators)
        ratios = [f"{seconds / henon:.2f}" for seconds in others]
        errors = [f"{rounds[0][name]['max_time_error']:.0e}" for name in locators]
        return [self.name, self.solver, *ratios, *errors]


def run(bench: Bench) -> None:
    rows = [
        Example(bench, solver, drag, maxima).measure()
        for solver in ("ode23", "ode45")
        for maxima in (False, True)
        for drag in (0, DRAG)
    ]
    header = ["ball", "solver", "regula falsi / Hénon", "built-in / Hénon"]
    header += ["error, Hénon", "error, regula falsi", "error, built-in"]
    print_table(header, rows, "Ratios of total time. Target: built-in / Hénon at least 1.")
