"""A chain of blocks with dry friction: the cost of an event against the size of the chain."""

from functools import partial

from support import Bench, model_file, print_table

SIZES = (25, 50, 100, 200, 400)


def run(bench: Bench) -> None:
    events: dict[int, int] = {}

    def seconds(size: int) -> float:
        flags = ["--set", f"N={size}", "--json=summary"]
        stats = bench.saltus("run", model_file("friction-chain"), *flags)["stats"]
        events[size] = stats["events"]
        return float(stats["seconds"])

    best = bench.best({size: partial(seconds, size) for size in SIZES})
    rows = []
    for size in SIZES:
        each = 1e6 * best[size] / events[size]
        rows.append([size, events[size], f"{best[size]:.3g}", f"{each:.0f}", f"{each / size:.2f}"])
    header = ["blocks", "events", "seconds", "µs per event", "µs per event and block"]
    print_table(header, rows, "An event includes the steps before it.")
