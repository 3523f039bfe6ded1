"""The commands. They are outside the package, whose import would load NumPy first."""

import os
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "saltus", "lib", "saltus")
    os.execv(program, ["saltus", *sys.argv[1:]])


def convert_sbml() -> int:
    try:
        from saltus.sbml.__main__ import main as convert
    except ImportError as error:
        sys.exit(f"saltus-sbml: {error}")
    return convert()
