"""One row of a table in which Saltus meets hand-written C."""

from references import KNOWN_TIMES
from support import Bench, event_times, model_file, worst_error

COLUMNS = ["events", "C, ms", "Saltus, ms", "time ratio", "C error", "Saltus error", "error ratio"]


def against_c(bench: Bench, model: str, method: str, *flags: str, rounds: int = 0) -> list[str]:
    """The cells under COLUMNS. The first run of each side gives its errors and warms the caches."""
    scenario = model_file(model)
    reference = KNOWN_TIMES[model]()
    theirs = event_times(bench.baseline(model, method))
    ours = event_times(bench.saltus("run", scenario, *flags, "--json"))
    their_error, our_error = worst_error(theirs, reference), worst_error(ours, reference)
    seconds = bench.best(
        {
            "C": lambda: float(bench.baseline(model, method)["stats"]["seconds"]),
            "Saltus": lambda: bench.seconds(scenario, *flags),
        },
        rounds,
    )
    return [
        str(len(ours)) if len(ours) == len(theirs) else f"{len(ours)} (C: {len(theirs)})",
        f"{seconds['C'] * 1e3:.3g}",
        f"{seconds['Saltus'] * 1e3:.3g}",
        f"{seconds['Saltus'] / seconds['C']:.2f}",
        f"{their_error:.1e}",
        f"{our_error:.1e}",
        f"{our_error / their_error:.2g}",
    ]
