"""The command `saltus-sbml`."""

import argparse
import os
import sys
import warnings
from pathlib import Path

from .. import ScenarioError, from_sbml


def _write(text: str, path: Path) -> None:
    """A file appears whole or not at all."""
    if path.exists() and not path.is_file():
        path.write_text(text, encoding="utf-8")
        return
    path = path.resolve()
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("saltus-sbml", description="Convert SBML to a scenario.")
    parser.add_argument("model", metavar="MODEL.xml")
    parser.add_argument("-o", "--output", default="-", help="by default standard output")
    parser.add_argument("--until", type=float, default=10, help="the end time; by default 10")
    given = parser.parse_args(words)
    try:
        if os.path.exists(given.output) and os.path.samefile(given.model, given.output):
            raise ScenarioError(f"writing '{given.output}' would overwrite the model")
        with warnings.catch_warnings(record=True) as caught:
            text = from_sbml(given.model, given.until).to_yaml()
        for warning in caught:
            print(f"saltus-sbml: warning: {warning.message}", file=sys.stderr)
        if given.output == "-":
            sys.stdout.buffer.write(text.encode())
        else:
            _write(text, Path(given.output))
    except (ScenarioError, OSError) as error:
        print(f"saltus-sbml: {error}", file=sys.stderr)
        return 1 if isinstance(error, OSError) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
