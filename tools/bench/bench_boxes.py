"""Proved bounds on wide boxes: the nonlinear problems of ARCH-COMP."""

import itertools
import random
from dataclasses import dataclass

from support import ROOT, Bench, Json, print_table

RANDOM_POINTS = 100


@dataclass(frozen=True)
class Problem:
    scenario: str
    settings: dict[str, str]
    uncertain: str  # the names of its intervals
    quantity: str
    published: tuple[str, str] = ("", "")  # the final widths of CORA and JuliaReach

    def arguments(self, point: dict[str, str]) -> list[str]:
        flags = [f"--set={name}={value}" for name, value in (self.settings | point).items()]
        return [f"{ROOT}/scenarios/enclose/{self.scenario}.yaml", *flags]


SEVEN = "x1 x2 x3 x4 x5 x6 x7"
PROBLEMS = [
    Problem("laub-loomis", {"W": "0.01"}, SEVEN, "x4", ("0.004", "0.003")),
    Problem("laub-loomis", {"W": "0.05"}, SEVEN, "x4", ("0.042", "0.019")),
    Problem("laub-loomis", {"W": "0.1"}, SEVEN, "x4", ("0.060", "0.031")),
    Problem("van-der-pol-box", {}, "x y", "y"),
    Problem("production-destruction", {}, "nutrient", "nutrient"),
    Problem(
        "production-destruction", {"mortality": "[0.296,0.304]"}, "nutrient mortality", "nutrient"
    ),
    Problem("rendezvous", {}, "x y", "x"),
    Problem("rendezvous", {"abort_time": "[120,150]"}, "x y abort_time", "x"),
]


def ends(result: Json, name: str) -> tuple[float, float]:
    low, high = result["final"][name]
    return float(low), float(high)


def sampled_width(bench: Bench, problem: Problem) -> float:
    """Over ordinary runs from all corners of the box and from seeded points inside it."""
    start = bench.saltus("enclose", *problem.arguments({}), "--until=0", "--precision=80", "--json")
    box = {name: ends(start, name) for name in problem.uncertain.split()}
    chance = random.Random(1)
    points = list(itertools.product(*box.values()))
    points += [tuple(chance.uniform(*side) for side in box.values()) for _ in range(RANDOM_POINTS)]
    values = []
    for point in points:
        arguments = problem.arguments(dict(zip(box, map(repr, point), strict=True)))
        result = bench.saltus("run", *arguments, "--rtol=1e-12", "--atol=1e-25", "--json=summary")
        values.append(float(result["final"][problem.quantity]))
    return max(values) - min(values)


def run(bench: Bench) -> None:
    rows = []
    for problem in PROBLEMS:
        arguments = problem.arguments({})
        results = [
            bench.saltus("enclose", *arguments, "--json") for _ in range(min(bench.rounds, 2))
        ]
        low, high = ends(results[0], problem.quantity)
        rows.append(
            [
                f"`{' '.join([problem.scenario, *arguments[1:]])}`",
                problem.quantity,
                f"{sampled_width(bench, problem):.4g}",
                f"{high - low:.4g}",
                *problem.published,
                results[0]["stats"]["pieces"],
                f"{min(result['stats']['seconds'] for result in results):.2g}",
            ]
        )
    print_table(
        ["problem", "of", "sampled", "Saltus", "CORA", "JuliaReach", "pieces", "seconds"], rows
    )
