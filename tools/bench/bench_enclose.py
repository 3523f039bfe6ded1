"""Proved bounds: the examples of Lejeune's paper, and some beyond it."""

from fractions import Fraction

from support import ROOT, Bench, Json, print_table

EXACT_FALL = ("--set", "x=381", "--set", "v=0", "--set", "g=9.81")

# The scenario, its flags, and for each quantity the width of the bounds in the paper.
EXAMPLES: list[tuple[str, tuple[str, ...], dict[str, str]]] = [
    ("enclose/decay", (), {"y": "4.6e-16"}),
    ("enclose/thrown-ball", (), {"x1": "8e-16", "x2": "3e-17", "v2": "2e-15"}),
    ("enclose/tower", (), {"x": "1.792", "v": "0.0501"}),
    ("enclose/tower", (*EXACT_FALL, "--until", "[5,6]"), {"x": "53.955", "v": "9.81"}),
    ("enclose/lorenz", ("--precision", "53"), {"x": "137", "y": "496", "z": "503"}),
    ("enclose/lorenz", (), {"x": "137", "y": "496", "z": "503"}),
    ("enclose/lorenz", ("--until", "50", "--precision", "160"), {"x": "fails"}),
    ("sine-floor", (), {"last event": ""}),
    ("enclose/lorenz-orbit", ("--periodic", "section"), {"period": ""}),
    ("enclose/van-der-pol", ("--periodic", "peak"), {"period": ""}),
    ("enclose/uncertain-ball", (), {"last event": ""}),
]


def width(result: Json, quantity: str) -> str:
    if result["status"] != "proved":
        return f"fails at t = {float(result['t'][0]):.3g}"
    if quantity == "last event":
        low, high = result["events"][-1]["t"]
    else:
        low, high = result["period"] if quantity == "period" else result["final"][quantity]
    value = float(Fraction(high) - Fraction(low))
    return f"{value:.5g}" if value > 0.01 else f"{value:.2g}"


def run(bench: Bench) -> None:
    rows = []
    for scenario, flags, paper in EXAMPLES:
        command = ["enclose", f"{ROOT}/scenarios/{scenario}.yaml", *flags, "--json"]
        results = [bench.saltus(*command, exits=(0, 3)) for _ in range(min(bench.rounds, 2))]
        rows.append(
            [
                f"`{' '.join([scenario.split('/')[-1], *flags])}`",
                ", ".join(paper),
                ", ".join(paper.values()),
                ", ".join(width(results[0], quantity) for quantity in paper),
                results[0]["stats"]["precision"],
                f"{min(result['stats']['seconds'] for result in results):.2g}",
            ]
        )
    print_table(["scenario", "of", "width in the paper", "width here", "bits", "seconds"], rows)
