"""Builds a scenario as C for Hairer and Wanner's RADAU5, with an exact Jacobian."""

from pathlib import Path

import sympy  # type: ignore[import-not-found]
from support import Json, execute

FLAGS = ["-O3", "-march=native", "-fno-math-errno", "-w"]
MESSAGES = ["rprintf", "rprintfd1", "rprintfd2", "rprintfi1", "rprintfi2", "rprintfi3"]


def compile_library(desolve: Path, folder: Path) -> list[Path]:
    """RADAU5 from deSolve's sources. Its messages go to R, and here to nowhere."""
    objects = [folder / "radau5.o", folder / "radau5a.o"]
    for target in objects:
        source = desolve / "src" / f"{target.stem}.f"
        execute(["gfortran", *FLAGS, "-std=legacy", "-c", source, "-o", target])
    silence = folder / "messages.c"
    silence.write_text("".join(f"void {name}_(void) {{}}\n" for name in MESSAGES))
    return [*objects, silence]


def unknowns(model: Json) -> dict[str, float]:
    return {**model["states"], **model.get("algebraic", {})}


def assignments(target: str, values: list[sympy.Expr]) -> str:
    shared, results = sympy.cse(values)
    lines = [f"double {name} = {sympy.ccode(value)};" for name, value in shared]
    lines += [f"{target}[{k}] = {sympy.ccode(value)};" for k, value in enumerate(results)]
    return "\n".join(lines)


def model_source(model: Json) -> str:
    """Takes flows, or equations that are linear in der(), and at most one rising event."""
    y = {name: sympy.Symbol(f"y[{k}]") for k, name in enumerate(unknowns(model))}
    rates = {symbol: sympy.Dummy() for symbol in y.values()}
    names = {**y, "der": rates.get, "t": sympy.Symbol("t[0]")}

    def read(text: object) -> sympy.Expr:
        return sympy.sympify(str(text), names)

    for name, text in {**model.get("parameters", {}), **model.get("define", {})}.items():
        names[name] = read(text)
    equations = model.get("equations") or [f"der({k}) = {model['flow'][k]}" for k in y]
    rows = sympy.Matrix([read("{1} - ({0})".format(*text.split("="))) for text in equations])
    flow = rows.subs(dict.fromkeys(rates.values(), 0))
    event: Json = next(iter(model.get("events", {}).values()), {"crossing": 0, "set": {}})
    after = [read(event["set"].get(name, name)) for name in y]
    return f"""
#include <math.h>
#include <string.h>
int unknowns = {len(y)}, has_mass = {int("equations" in model)};
int has_event = {int("events" in model)};
double until = {model["run"]["until"]}, y[] = {{{", ".join(map(str, unknowns(model).values()))}}};
void flow(int *n, double *t, double *restrict y, double *restrict f) {{
{assignments("f", list(flow))} }}
void jacobian(int *n, double *t, double *restrict y, int *l, int *u, double *restrict j) {{
{assignments("j", list(flow.jacobian(list(rates)).T))} }}
void mass(int *n, double *m) {{
{assignments("m", list(-rows.jacobian(list(rates.values())).T))} }}
double guard(double *y) {{ return {sympy.ccode(read(event["crossing"]))}; }}
void reset(double *y) {{ double z[{len(y)}];
{assignments("z", after)} memcpy(y, z, sizeof z); }}
"""


def build(model: Json, library: list[Path], program: Path) -> None:
    source = program.with_suffix(".c")
    source.write_text(model_source(model))
    loop = Path(__file__).parent / "peers/radau5_loop.c"
    # The last flag turns pow(x, 4) into products, as one would write it by hand.
    flags = [*FLAGS, "-funsafe-math-optimizations"]
    execute(["gcc", *flags, source, loop, *library, "-lgfortran", "-lm", "-o", program])
