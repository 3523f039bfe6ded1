"""Stiff models and DAEs with the default settings, against hand-written C."""

from rivalry import COLUMNS, against_c
from support import Bench, print_table


def run(bench: Bench) -> None:
    rounds = 10 * bench.rounds  # these take milliseconds
    rows = [
        [model, method, *against_c(bench, model, method, rounds=rounds)]
        for model, method in (("two-state", "bdf"), ("robertson", "ida"), ("diode", "ida"))
    ]
    print_table(["model", "C method", *COLUMNS], rows)
