#!/usr/bin/env python3
"""Run benchmarks and print their results as Markdown tables.

A benchmark is a module bench_NAME.py in this folder with a function run(bench: Bench) -> None. The
first line of its docstring is its title.
"""

import argparse
import ast
import importlib
import os
import sys
from pathlib import Path

sys.dont_write_bytecode = True

from support import Bench, BenchError, describe_machine  # noqa: E402


def titles() -> dict[str, str]:
    """Read without importing, since a benchmark may need a package that is not installed."""
    found = {}
    for path in sorted(Path(__file__).resolve().parent.glob("bench_*.py")):
        text = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))) or path.stem
        found[path.stem.removeprefix("bench_").replace("_", "-")] = text.splitlines()[0].rstrip(".")
    return found


def parse_arguments(known: dict[str, str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/bench/run",
        description="Run benchmarks and print their results as Markdown tables.",
        epilog="benchmarks:\n" + "\n".join(f"  {name:16}{title}" for name, title in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    parser.add_argument("--rounds", type=int, default=5, help="timings are the best of so many")
    parser.add_argument(
        "--sundials",
        type=lambda text: Path(text).resolve(),
        metavar="PREFIX",
        help="build in build-sundials/ on the SUNDIALS 6 installed there, such as conda-forge's",
    )
    arguments = parser.parse_args()
    if arguments.sundials and not (arguments.sundials / "include/cvode/cvode.h").exists():
        parser.error(f"--sundials: there is no include/cvode/cvode.h in {arguments.sundials}")
    if arguments.sundials and "SALTUS" in os.environ:
        parser.error("give either --sundials or $SALTUS")
    for name in arguments.names:
        if name not in known:
            parser.error(f"no benchmark '{name}'; there are: {', '.join(known)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def main() -> int:
    known = titles()
    arguments = parse_arguments(known)
    bench = Bench(arguments.rounds, arguments.sundials)
    print(f"{describe_machine()}\n", flush=True)
    failed = False
    for name in arguments.names or known:
        print(f"## {known[name]}\n", flush=True)
        try:
            importlib.import_module("bench_" + name.replace("-", "_")).run(bench)
        except BenchError as error:
            print(f"{name}: {error}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
