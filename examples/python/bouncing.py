"""A ball with air drag, by a loop around SciPy's solve_ivp and by Saltus. Prints both times."""

import timeit

import numpy as np
import saltus
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

G, DRAG, RESTITUTION, END = 9.81, 0.01, 0.95, 30.0
RTOL, ATOL = 1e-8, 1e-10
TIMES = np.linspace(0, END, 301)

Array = NDArray[np.float64]


def flow(t: float, y: Array) -> list[float]:
    return [y[1], -G - DRAG * y[1] * abs(y[1])]


class Floor:
    terminal, direction = True, -1

    def __call__(self, t: float, y: Array) -> float:
        return float(y[0])


def with_scipy(method: str) -> tuple[Array, Array]:
    t, y = 0.0, [10.0, 0.0]
    bounces: list[float] = []
    heights: list[float] = []
    while True:
        leg = solve_ivp(
            flow, (t, END), y, method, TIMES[len(heights) :], events=Floor(), rtol=RTOL, atol=ATOL
        )
        heights += list(leg.y[0]) if len(leg.t) else []
        if leg.status != 1:
            return np.array(bounces), np.array(heights)
        t, y = leg.t_events[0][0], [0.0, -RESTITUTION * leg.y_events[0][0][1]]
        bounces.append(t)


BALL = saltus.load(
    {
        "parameters": {"g": G, "drag": DRAG, "e": RESTITUTION},
        "states": {"h": 10, "v": 0},
        "flow": {"h": "v", "v": "-g - drag*v*abs(v)"},
        "events": {"bounce": {"when": "h <= 0", "set": {"v": "-e*v"}}},
        "run": {"until": END, "rtol": RTOL, "atol": ATOL},
    }
)


def with_saltus() -> tuple[Array, Array]:
    result = BALL.run(times=TIMES)
    return result.events.times(), result["h"]


def exact_bounces() -> Array:
    """Each rise and each fall has a closed form."""
    rate, terminal = np.sqrt(G * DRAG), np.sqrt(G / DRAG)
    t, height, bounces = 0.0, 10.0, []
    while (t := t + (fall := np.arccosh(np.exp(DRAG * height)) / rate)) <= END:
        bounces.append(t)
        speed = RESTITUTION * terminal * np.tanh(rate * fall)
        t += np.arctan(speed / terminal) / rate
        height = np.log1p((speed / terminal) ** 2) / (2 * DRAG)
    return np.array(bounces)


def main() -> None:
    rivals = {
        "solve_ivp, RK45": lambda: with_scipy("RK45"),
        "solve_ivp, DOP853": lambda: with_scipy("DOP853"),
        "solve_ivp, LSODA": lambda: with_scipy("LSODA"),
        "Saltus": with_saltus,
    }
    exact = exact_bounces()
    for name, simulate in rivals.items():
        bounces = simulate()[0]
        seconds = min(timeit.repeat(simulate, number=1, repeat=7))
        error = abs(bounces - exact).max()
        print(f"{name:18} {len(bounces)} bounces, error {error:.1e} s, in {1e3 * seconds:.2f} ms")


if __name__ == "__main__":
    main()
