"""Sweeps of a ten-bounce ball: threads, ranks, memory, and the load on the collecting rank."""

import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from bench_footprint import high_water_mark
from support import ROOT, TIMEOUT, Bench, BenchError, execute, least, print_table

RUNS = 300_000

# Shared memory between ranks, loopback to mpirun, and no remote launcher.
MPIRUN = [
    *("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1"),
    *("--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"),
    *("--mca", "plm", "isolated"),
]


def sweep(start: Sequence[str], runs: int, output: Path, *flags: str) -> list[str]:
    scenario = str(ROOT / "scenarios/bouncing-ball.yaml")
    plan = ["--vary", f"e=0.7:0.9:{runs}", "--max-events", "10"]
    return [*start, "sweep", scenario, *plan, "-o", str(output), *flags]


def wall_seconds(command: Sequence[str], output: Path) -> float:
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    execute(command)
    return time.perf_counter() - start


def speed_up(rounds: Sequence[Mapping[str, float]], rival: str) -> str:
    """Round by round, since a shared machine's speed drifts, and one core meets a fast spell more
    often than two."""
    return f"{statistics.median(times['one'] / times[rival] for times in rounds):.2f} times"


def seconds_apart(start: Sequence[str], output: Path) -> float:
    """Two processes that share nothing do half the runs each: the most that two cores give here."""
    files = [output.with_stem(half) for half in ("first", "second")]
    commands = [sweep(start, RUNS // 2, file, "-j", "1") for file in files]
    with ThreadPoolExecutor(2) as pool:
        return statistics.harmonic_mean(list(pool.map(wall_seconds, commands, files)))


def peak_megabytes(command: Sequence[str]) -> float:
    peak, deadline = 0.0, time.monotonic() + TIMEOUT
    with subprocess.Popen(command) as process:
        while process.poll() is None and time.monotonic() < deadline:
            peak = max(peak, high_water_mark(process.pid))
            time.sleep(0.005)
        process.kill()
    if process.returncode:
        raise BenchError(f"{' '.join(command)} ended with {process.returncode}")
    return peak


def collector_seconds_per_row(program: str, output: Path) -> float:
    """The processor time of rank 0's messaging thread over a second of steady work, for each row
    from rank 1, which computes half of them. Runs of one step keep the idle polling in it small."""
    tell_pid = '[ "$OMPI_COMM_WORLD_RANK" != 0 ] || echo $$; exec "$@"'
    start = [*MPIRUN, "-n", "2", "sh", "-c", tell_pid, "sh", program]
    command = sweep(start, 10**9, output, "--until", "1/7")
    output.unlink(missing_ok=True)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout
            pid = int(process.stdout.readline())
            readings = []
            for _ in range(2):
                time.sleep(1)
                busy = int(Path(f"/proc/{pid}/task/{pid}/schedstat").read_text().split()[0])
                readings.append((busy * 1e-9, output.stat().st_size))
        except (OSError, ValueError) as error:
            raise BenchError(f"cannot watch rank 0: {error}") from error
        finally:
            process.terminate()
    (busy_before, size_before), (busy_after, size_after) = readings
    rows = output.read_bytes().count(b"\n", size_before, size_after)
    return (busy_after - busy_before) / (rows / 2)


def measure_threads(bench: Bench, output: Path) -> list[list[str]]:
    start = [str(bench.program)]
    commands = {
        "one": sweep(start, RUNS, output, "-j", "1"),
        "two": sweep(start, RUNS, output, "-j", "2"),
        "short": sweep(start, 100_000, output, "-j", "2"),
    }
    rivals = {key: partial(wall_seconds, command, output) for key, command in commands.items()}
    rounds = bench.turns({"apart": partial(seconds_apart, start, output), **rivals})
    best = least(rounds)
    peaks = [peak_megabytes(sweep(start, runs, output, "-j", "2")) for runs in (10**5, 10**6)]
    return [
        ["a run and its row, on one thread", f"{best['one'] / RUNS * 1e6:.2f} µs", ""],
        ["100,000 runs on two threads", f"{best['short']:.2f} s", "2 s"],
        ["two threads against one", speed_up(rounds, "two"), "1.8"],
        ["two separate processes against one", speed_up(rounds, "apart"), ""],
        ["peak memory, 100,000 and 1,000,000 runs", "{:.1f} and {:.1f} MB".format(*peaks), "flat"],
    ]


def measure_ranks(bench: Bench, program: str, output: Path) -> list[list[str]]:
    plans = {"one": (1, RUNS), "two": (2, RUNS), "empty": (2, 2)}
    rivals = {
        key: partial(
            wall_seconds, sweep([*MPIRUN, "-n", str(ranks), program], runs, output), output
        )
        for key, (ranks, runs) in plans.items()
    }
    rounds = bench.turns(rivals)
    best = least(rounds)
    run_seconds = (best["one"] - best["empty"]) / RUNS
    collecting = collector_seconds_per_row(program, output)
    return [
        ["starting and ending two ranks", f"{best['empty']:.2f} s", ""],
        ["two ranks against one", speed_up(rounds, "two"), "1.8"],
        ["rank 0's time to collect a row, at most", f"{collecting * 1e6:.2f} µs", ""],
        ["cores that it can serve with these runs", f"{run_seconds / collecting:.0f}", ""],
    ]


def run(bench: Bench) -> None:
    mpi_program = bench.program.with_name("saltus-mpi")
    has_mpi = mpi_program.exists() and shutil.which("mpirun")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "results.csv"
        rows = measure_threads(bench, output)
        rows += measure_ranks(bench, str(mpi_program), output) if has_mpi else []
    note = f"Whole processes writing to a file; ratios are medians, for {RUNS:,} runs."
    print_table(["sweep", "measured", "target"], rows, note + ("" if has_mpi else " No MPI here."))
