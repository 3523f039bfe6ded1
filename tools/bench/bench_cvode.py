"""The same CVODE method from YAML and in hand-written C."""

from rivalry import COLUMNS, against_c
from support import Bench, print_table


def run(bench: Bench) -> None:
    rows = []
    for model in ("ball", "wall", "lorenz"):
        for method in ("adams", "bdf"):
            flags = ("--solver", f"cvode-{method}", "--locator", "henon", "--native", "off")
            rows.append([model, method, *against_c(bench, model, method, *flags)])
    print_table(["model", "method", *COLUMNS], rows)
