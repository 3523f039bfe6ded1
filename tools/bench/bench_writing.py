"""Writing a trajectory."""

import tempfile
import time
from functools import partial
from pathlib import Path

from support import Bench, execute, model_file, print_table


def process_seconds(bench: Bench, *flags: str | Path) -> float:
    command = [bench.program, "run", model_file("lorenz"), "--native", "off", *flags]
    began = time.perf_counter()
    execute([str(word) for word in command])
    return time.perf_counter() - began


def count_numbers(path: Path) -> int:
    """Each row has as many commas as numbers, since one of its cells is the mode."""
    return path.read_bytes().partition(b"\n")[2].count(b",")


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trajectory.csv"
        seconds = bench.best(
            {
                "silent": partial(process_seconds, bench),
                "writing": partial(process_seconds, bench, "--sample", "0.002", "-o", path),
            }
        )
        numbers = count_numbers(path)
    extra = seconds["writing"] - seconds["silent"]
    rows = [["lorenz", f"{numbers:,}", f"{extra:.3f}", f"{numbers / extra / 1e6:.1f}"]]
    note = "The time that sampling and writing add to the process. Target: 5 million a second."
    print_table(["model", "numbers", "seconds", "million numbers a second"], rows, note)
