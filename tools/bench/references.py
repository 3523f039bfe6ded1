"""True event times of the benchmark models, computed without Saltus or SUNDIALS."""

import math
from collections.abc import Callable, Sequence

GRAVITY = 9.81
ORDER = 24  # of the Taylor series; with the steps below they are exact to rounding

Series = list[list[float]]  # of each unknown, the coefficients so far
Rates = Callable[[Series, int, float], Sequence[float]]  # coefficient k of y', about the time t


def ball() -> list[float]:
    fall = math.sqrt(2 * 10 / GRAVITY)
    return [(2 * k + 1) * fall for k in range(20000)]


def elliptic_f(angle: float, modulus: float) -> float:
    """The incomplete elliptic integral of the first kind, by the arithmetic-geometric mean."""
    a, b = 1.0, math.sqrt(1 - modulus**2)
    for _ in range(6):
        turn = math.atan(b / a * math.tan(angle))
        angle += turn + math.pi * round((angle - turn) / math.pi)
        a, b = (a + b) / 2, math.sqrt(a * b)
    return angle / (2**6 * a)


def wall() -> list[float]:
    modulus = math.sin(1 / 2)
    beyond = math.asin(math.sin(0.2 / 2) / modulus)
    swing = (elliptic_f(math.pi / 2, modulus) + elliptic_f(beyond, modulus)) / math.sqrt(GRAVITY)
    return [(2 * k + 1) * swing for k in range(int((2407 / swing + 1) / 2))]


def product(a: Sequence[float], b: Sequence[float], k: int) -> float:
    return math.fsum(a[j] * b[k - j] for j in range(k + 1))


def sum_series(series: Series, h: float) -> list[float]:
    return [math.fsum(c * h**k for k, c in enumerate(unknown)) for unknown in series]


def next_rise(
    rates: Rates, guard: Callable[[list[float]], float], t: float, y: list[float], h: float
) -> tuple[float, list[float]]:
    """The time and state just after the guard next rises through zero, by steps of size h."""
    start, steps = t, 0
    while True:
        series = [[value] for value in y]
        for k in range(ORDER):
            for unknown, rate in zip(series, rates(series, k, start + steps * h), strict=True):
                unknown.append(rate / (k + 1))
        after = sum_series(series, h)
        if guard(y) < 0 <= guard(after):
            break
        y, steps = after, steps + 1
    low, high = 0.0, h
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if guard(sum_series(series, middle)) < 0 else (low, middle)
    return start + steps * h + high, sum_series(series, high)


def sections(
    rates: Rates, guard: Callable[[list[float]], float], y: list[float], h: float, count: int
) -> list[float]:
    t, times = 0.0, []
    for _ in range(count):
        t, y = next_rise(rates, guard, t, y, h)
        times.append(t)
    return times


def lorenz() -> list[float]:
    """The first 20 only: later ones are lost to chaos."""

    def rates(series: Series, k: int, _: float) -> Sequence[float]:
        x, y, z = series
        return (
            10 * (y[k] - x[k]),
            28 * x[k] - product(x, z, k) - y[k],
            product(x, y, k) - 8 / 3 * z[k],
        )

    return sections(rates, lambda y: 27 - y[2], [1, 1, 1], 1 / 64, 20)


def two_state() -> list[float]:
    """Closed form; the fast mode has died long before each switch."""
    c1, c3 = 2.7e6, 3.5651205
    t, y2, times = 0.0, 0.3, list[float]()
    for switch in range(51):
        c2, c4, level = (-0.3, 2.73, 2.5) if switch % 2 else (0.4, 5.5, 5.8)
        remaining = (level - c2 - c4) * (c1 - c3) / c1
        t += math.log((y2 - c4) / remaining) / c3
        y2 = c4 + remaining
        times.append(t)
    return times


def robertson() -> list[float]:
    """From a Radau IIA integration at a tolerance of 1e-12."""
    return [0.26401907818766, 20795496.883026]


def diode() -> list[float]:
    """In microseconds inside, with the algebraic unknown eliminated by hand."""
    r1, r2, inductance, capacitance, omega = 1000, 20, 25.3, 0.1, 2 * math.pi * 0.15
    blocks = False

    def rates(series: Series, k: int, t: float) -> Sequence[float]:
        i, u = series[0][k], series[1][k]
        source = -(omega**k) * math.sin(omega * t + k * math.pi / 2) / math.factorial(k)
        if blocks:
            return (source - (r1 + r2) * i - u) / inductance, i / capacitance
        return (source - r1 * i) / inductance, -u / (r2 * capacitance)

    def guard(y: list[float]) -> float:
        return (r2 * y[0] + y[1]) * (-1 if blocks else 1)

    t, y, times = 0.0, [0.0, 0.0], list[float]()
    while True:
        t, y = next_rise(rates, guard, t, y, 1 / 16)
        if t > 100:
            return times
        times.append(t * 1e-6)
        blocks = not blocks


KNOWN_TIMES: dict[str, Callable[[], list[float]]] = {
    "ball": ball,
    "wall": wall,
    "lorenz": lorenz,
    "two-state": two_state,
    "robertson": robertson,
    "diode": diode,
}
