"""`saltus compare` against event times that were computed without Saltus."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from support import Bench, Json


def compare(
    bench: Bench,
    scenario: str,
    known: Mapping[str, Sequence[float]],
    locators: Sequence[str],
    *flags: str,
) -> dict[str, Json]:
    """The row of each locator. `scenario` is the text of one, and `flags` name a single solver."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.yaml"
        path.write_text(f"{scenario}\nreference: {json.dumps(known)}\n", encoding="utf-8")
        arguments = ("--locators", ",".join(locators), *flags, "--json")
        rows = bench.saltus("compare", path, *arguments, exits=(0, 3))["rows"]
    return dict(zip(locators, rows, strict=True))


def is_complete(row: Json) -> bool:
    return row["status"] == "finished" and not row["missed"] and not row["spurious"]
