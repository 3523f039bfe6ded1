"""What benchmarks share: running the programs, fair timing, and Markdown tables."""

import json
import math
import os
import platform
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
MODELS = ROOT / "tools/bench/models"
TIMEOUT = 120  # seconds, for one run of a program

Json = dict[str, Any]
Key = TypeVar("Key")


class BenchError(Exception):
    """A program could not be built, or failed. The other benchmarks go on."""


def execute(
    command: Sequence[str | Path], exits: Sequence[int] = (0,), timeout: int = TIMEOUT
) -> str:
    """The standard output of a command that ends with one of `exits`."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=timeout)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BenchError(str(error)) from error
    if done.returncode not in exits:
        said = done.stderr or done.stdout[-2000:]
        raise BenchError(f"{' '.join(words)} ended with {done.returncode}\n{said}")
    return done.stdout


class Bench:
    """Builds each program when it is first needed. $SALTUS names another saltus to measure."""

    def __init__(self, rounds: int) -> None:
        self.rounds = rounds
        self._built: set[str] = set()

    def build(self, target: str = "all") -> None:
        if target not in self._built:
            if not (BUILD / "CMakeCache.txt").exists():
                execute([ROOT / "tools/run", "--version"], timeout=1800)
            execute(["cmake", "--build", BUILD, "--target", target], timeout=1800)
            self._built.add(target)

    @property
    def program(self) -> Path:
        if "SALTUS" in os.environ:
            return Path(os.environ["SALTUS"])
        self.build()
        return BUILD / "saltus"

    def saltus(self, *arguments: str | Path, exits: Sequence[int] = (0,)) -> Json:
        """The result of a command whose arguments include --json or --json=summary."""
        result: Json = json.loads(execute([self.program, *arguments], exits))
        return result

    def seconds(self, scenario: Path, *flags: str) -> float:
        """The time of the simulation alone."""
        return float(self.saltus("run", scenario, *flags, "--json=summary")["stats"]["seconds"])

    def baseline(self, model: str, method: str) -> Json:
        """One of MODELS in hand-written C, on adams, bdf or ida. Laid out as `run --json`, with
        events[].t and stats.{seconds, steps, flow_evals, events}."""
        self.build("saltus-baseline")
        result: Json = json.loads(execute([BUILD / "saltus-baseline", model, method]))
        return result

    def turns(
        self, rivals: Mapping[Key, Callable[[], float]], rounds: int = 0
    ) -> list[dict[Key, float]]:
        """What each rival returns, round by round. They take turns, so all meet the same noise."""
        count = rounds or self.rounds
        return [{key: measure() for key, measure in rivals.items()} for _ in range(count)]

    def best(self, rivals: Mapping[Key, Callable[[], float]], rounds: int = 0) -> dict[Key, float]:
        return least(self.turns(rivals, rounds))


def least(rounds: Sequence[Mapping[Key, float]]) -> dict[Key, float]:
    return {key: min(figures[key] for figures in rounds) for key in rounds[0]}


def model_file(name: str) -> Path:
    return MODELS / f"{name}.yaml"


def event_times(result: Json) -> list[float]:
    return [float(event["t"]) for event in result["events"]]


def worst_error(times: Sequence[float], reference: Sequence[float]) -> float:
    """Over the events of the reference, which may be the first few. Infinite if one is lost."""
    if len(times) < len(reference):
        return math.inf
    return max(abs(found - true) for found, true in zip(times, reference, strict=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |")
    print(f"\n{note}\n" if note else "", flush=True)


def describe_machine() -> str:
    processor = platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return f"{processor}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start."
