"""Work and precision of all locators on a non-stiff, a stiff and a DAE model."""

from dataclasses import dataclass

from comparing import compare, is_complete
from plot import Panel, save_figure
from references import KNOWN_TIMES
from support import Bench, Json, model_file, print_table

LOCATORS = (
    "henon",
    "sundials",
    "brent",
    "newton",
    "quadratic",
    "secant",
    "illinois",
    "bisection",
    "henon:fallback=off",
    "none",
    "regula-falsi",
    "newton:iterations=1",
    "secant:iterations=1",
)
TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12)
TABLE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Case:
    title: str
    model: str
    solver: str
    until: float
    events: tuple[str, ...]  # they fire in turn
    scale: float = 1  # of the unknowns


PLOTTED = (
    Case("non-stiff: wall, ode45", "wall", "ode45", 24, ("hit",)),
    Case("stiff: two-state, cvode-bdf", "two-state", "cvode-bdf", 9.5, ("high", "low")),
    Case("DAE: diode, ida", "diode", "ida", 3.2e-5, ("block", "conduct"), 1e-3),
)
ON_TAYLOR = Case("wall, taylor", "wall", "taylor", 240, ("hit",))


def measure(bench: Bench, case: Case, rtol: float) -> dict[str, Json]:
    """The rows of the locators that found every event."""
    times = [t for t in KNOWN_TIMES[case.model]() if t < case.until]
    known = {name: times[k :: len(case.events)] for k, name in enumerate(case.events)}
    flags = ["--solvers", case.solver, "--until", str(case.until)]
    flags += ["--rtol", str(rtol), "--atol", str(rtol * case.scale)]
    scenario = model_file(case.model).read_text(encoding="utf-8")
    rows = compare(bench, scenario, known, LOCATORS, *flags)
    return {locator: row for locator, row in rows.items() if is_complete(row)}


def locating(row: Json) -> float:
    """Microseconds per event, with detecting, which `sundials` does in its root finding."""
    return float(1e6 * (row["detect_seconds"] + row["locate_seconds"]) / row["events"])


def total(row: Json) -> float:
    return float(1e6 * row["seconds"] / row["events"])


def cell(row: Json | None) -> str:
    if row is None:
        return "-"
    return f"{locating(row):.2f} ({row['max_time_error']:.0e}){'*' if row['fallbacks'] else ''}"


def run(bench: Bench) -> None:
    found = {case: {rtol: measure(bench, case, rtol) for rtol in TOLERANCES} for case in PLOTTED}
    columns = {case.title: found[case][TABLE_TOLERANCE] for case in PLOTTED}
    columns[ON_TAYLOR.title] = measure(bench, ON_TAYLOR, TABLE_TOLERANCE)
    table = [
        [f"`{name}`", *(cell(rows.get(name)) for rows in columns.values())] for name in LOCATORS
    ]
    table.append(["whole run, `henon`", *(f"{total(c['henon']):.1f}" for c in columns.values())])
    note = (
        "Microseconds of detecting and locating per event (worst time error) "
        f"at rtol {TABLE_TOLERANCE}.\n"
        "A * marks fallbacks, and a - a pair that was refused or lost events."
    )
    print_table(["locator", *columns], table, note)

    for figure, work in (("total", total), ("locating", locating)):
        panels = []
        for case, runs in found.items():
            lines = {
                name: [
                    (r[name]["max_time_error"], work(r[name])) for r in runs.values() if name in r
                ]
                for name in LOCATORS
            }
            panels.append(Panel(case.title, "worst time error", f"{figure}, µs per event", lines))
        save_figure(f"work-precision-{figure}", panels)
