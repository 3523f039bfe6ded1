"""Figure 2 of the MATLAB paper and the pendulum at the pin: guards that barely cross."""

import math
from collections.abc import Callable

from plot import Panel, save_figure
from references import GRAVITY, elliptic_f
from support import Bench, event_times, model_file, print_table, worst_error

EPSILONS = [10.0**-k for k in range(2, 11)]
LOCATORS = ("henon", "henon:fallback=off", "regula-falsi:reintegrate=on", "brent")


def sine_times(epsilon: float) -> list[float]:
    half = 2 * math.asin(math.sqrt(epsilon / 2))
    return [1.5 * math.pi + side * half for side in (-1, 0, 1)]


def swing_time(length: float, modulus: float, angle: float) -> float:
    """From the angle to the turning point on the positive side; modulus is sin(amplitude/2)."""
    phase = math.asin(math.sin(angle / 2) / modulus)
    whole = elliptic_f(math.pi / 2, modulus)
    return math.sqrt(length / GRAVITY) * (whole - elliptic_f(phase, modulus))


def pin_times(epsilon: float) -> list[float]:
    pin = math.pi / 12
    hit = swing_time(1, math.sin((pin + epsilon) / 2), -pin)
    energy = math.sin(pin + epsilon / 2) * math.sin(epsilon / 2)  # at the pin, over 2 m g
    modulus = math.sqrt(math.sin(pin / 2) ** 2 + energy / 0.3)
    return [hit, hit + 2 * swing_time(0.3, modulus, pin)]


def measure(
    bench: Bench, model: str, locator: str, epsilon: float, known: list[float]
) -> tuple[float, str]:
    """The worst error of an event's time, and the same as a cell of the table."""
    flags = ("--locator", locator, "--set", f"epsilon={epsilon}", "--json")
    result = bench.saltus("run", model_file(model), *flags, exits=(0, 3))
    times = event_times(result)
    if result["status"] != "finished":
        return math.inf, str(result["status"])
    if len(times) != len(known):
        return math.inf, f"{len(times)} events, not {len(known)}"
    error = worst_error(times, known)
    return error, f"{error:.1e}" + "*" * result["stats"]["fallbacks"]


def experiment(
    bench: Bench, model: str, title: str, known: Callable[[float], list[float]]
) -> Panel:
    found = {
        (locator, epsilon): measure(bench, model, locator, epsilon, known(epsilon))
        for locator in LOCATORS
        for epsilon in EPSILONS
    }
    rows = [[f"{e:.0e}", *(found[name, e][1] for name in LOCATORS)] for e in EPSILONS[::2]]
    note = f"{title}: the worst error of an event's time. Each * is a fallback."
    print_table(["ε", *(f"`{name}`" for name in LOCATORS)], rows, note)
    lines = {name: [(e, found[name, e][0]) for e in EPSILONS] for name in LOCATORS}
    return Panel(title, "ε", "worst error of an event's time", lines)


def run(bench: Bench) -> None:
    sine = experiment(bench, "grazing-sine", "x = 1 - ε + sin t", sine_times)
    pendulum = experiment(bench, "turning-at-pin", "Pendulum turning at the pin", pin_times)
    save_figure("grazing", [sine, pendulum])
