"""What benchmarks share: running the programs, fair timing, and Markdown tables."""

import itertools
import json
import math
import os
import platform
import resource
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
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

    def __init__(self, rounds: int, sundials: Path | None = None) -> None:
        """`sundials` is the prefix of another SUNDIALS, which gets a build folder of its own."""
        self.rounds = rounds
        self._sundials = sundials
        self._folder = ROOT / ("build-sundials" if sundials else "build")
        self._built: set[str] = set()

    def _configure(self) -> None:
        if self._sundials:
            # Builds differ in the size of their indices, so swapping the library alone won't do.
            words: list[str | Path] = ["cmake", "-S", ROOT, "-B", self._folder, "-USUNDIALS_*"]
            execute([*words, f"-DSALTUS_SUNDIALS={self._sundials}", "-DSALTUS_TESTS=OFF"])
        elif not (self._folder / "CMakeCache.txt").exists():
            execute([ROOT / "tools/run", "--version"], timeout=1800)

    def build(self, target: str = "all") -> None:
        if not self._built:
            self._configure()
        if target not in self._built:
            jobs = f"-j{os.cpu_count() or 1}"
            execute(["cmake", "--build", self._folder, jobs, "--target", target], timeout=1800)
            self._built.add(target)

    @property
    def program(self) -> Path:
        if "SALTUS" in os.environ:
            return Path(os.environ["SALTUS"])
        self.build()
        return self._folder / "saltus"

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
        result: Json = json.loads(execute([self._folder / "saltus-baseline", model, method]))
        return result

    def processor_seconds(self, scenario: Path, *flags: str) -> float:
        """Of a whole process, for runs that are too long to find a quiet spell of the machine."""
        return timer(lambda: execute([self.program, "run", scenario, *flags, "--json=summary"]))()

    def turns(
        self, rivals: Mapping[Key, Callable[[], float]], rounds: int = 0
    ) -> list[dict[Key, float]]:
        """What each rival returns, round by round. They take turns, so all meet the same noise."""
        count = rounds or self.rounds
        return [{key: measure() for key, measure in rivals.items()} for _ in range(count)]

    def best(self, rivals: Mapping[Key, Callable[[], float]], rounds: int = 0) -> dict[Key, float]:
        return least(self.turns(rivals, rounds))


def timer(work: Callable[[], object]) -> Callable[[], float]:
    """Of the processor's time, for this process and those that it has waited for."""

    def clock() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    def seconds() -> float:
        began = clock()
        work()
        return clock() - began

    return seconds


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
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |", flush=True)
    print(f"\n{note}\n" if note else "", flush=True)


def describe_machine() -> str:
    processor = platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return f"{processor}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} at the start."
