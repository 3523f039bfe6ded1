"""Native code and the Taylor solver, as a user meets them."""

import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

SWING = """
parameters: {g: 9.81, wall: -0.2}
states: {phi: 1, omega: 0}
flow: {phi: omega, omega: -g*sin(phi) - 0.001*omega*abs(omega)}
events:
  hit: {crossing: phi - wall, direction: falling, set: {omega: -omega}}
run: {until: 20}
"""

DECAY = """
parameters: {k: 1}
states: {x: 1}
flow: {x: -k*x}
run: {until: 1}
"""


# From Linux 6.3 a process can be denied executable memory of its own making.
WITHOUT_EXECUTABLE_MEMORY = """
import ctypes, os, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) != 0:
    sys.exit(77)
os.execv(sys.argv[1], sys.argv[1:])
"""

FLAGS = Path("/proc/cpuinfo").read_text().split()
CAN_BE_NATIVE = "avx2" in FLAGS and "fma" in FLAGS


def numbers(result):
    return result["events"], result["final"], result["stats"]["steps"]


def ring(size):
    lines = ["states:", *(f"  x{i}: {math.sin(i)}" for i in range(size)), "flow:"]
    lines += [f"  x{i}: sin(x{(i + 1) % size} - x{i})*x{(i - 1) % size}" for i in range(size)]
    return "\n".join([*lines, "events: {low: {crossing: x0*x1 - 0.1}}", "run: {until: 3}"])


@pytest.mark.parametrize("model", [SWING, ring(700)], ids=["small", "large"])
@pytest.mark.parametrize("solver", ["auto", "cvode-bdf"])
def test_the_first_run_has_machine_code_with_no_compiler_and_the_numbers_of_the_tape(
    saltus, solver, model
):
    path = saltus.write(model)
    runs = [
        saltus.json("run", path, "--solver", solver, "--native", native, env={"PATH": ""})
        for native in ("off", "auto", "on")
    ]
    assert [run["native"] for run in runs] == [False, CAN_BE_NATIVE, CAN_BE_NATIVE]
    assert all(numbers(run) == numbers(runs[0]) for run in runs)


def test_without_executable_memory_it_runs_on_the_tape_and_says_so(saltus):
    command = [saltus.program, "run", saltus.write(DECAY), "--native", "on", "--json"]
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_EXECUTABLE_MEMORY, *command],
        env={**saltus.env, "UCX_MEM_LOG_LEVEL": "fatal"},  # MPI, if loaded, would print
        capture_output=True,
        timeout=60,
    )
    if done.returncode == 77:
        pytest.skip("this kernel cannot deny executable memory")
    result = json.loads(done.stdout)
    assert not result["native"]
    assert result["final"]["x"] == pytest.approx(math.exp(-1), rel=1e-8)


@pytest.mark.parametrize("max_step", [10, 0.01])
def test_auto_leaves_taylor_for_a_stiff_mode_only(saltus, max_step):
    model = saltus.write("""
        parameters: {k: 1}
        states: {x: 0}
        flow: {x: k*(sin(t) - x) + cos(t)}
        run: {until: 10}
    """)
    for k, solvers in ((1, "taylor"), (1e4, "taylor+radau"), (1e7, "taylor+radau")):
        result = saltus.json("run", model, "--set", f"k={k}", "--max-step", max_step)
        assert result["solver"] == solvers
        assert result["stats"]["steps"] < 2000
        assert result["final"]["x"] == pytest.approx(math.sin(10), abs=1e-7)


def test_a_finely_divided_rod_is_stiff(saltus):
    cells = range(1, 100)
    lines = ["parameters: {T0: 1, T100: 0}", "states:", *(f"  T{i}: 0" for i in cells), "flow:"]
    lines += [f"  T{i}: 1e4*(T{i - 1} - 2*T{i} + T{i + 1})" for i in cells]
    result = saltus.json("run", saltus.write("\n".join([*lines, "run: {until: 10}"])))
    assert result["solver"] == "taylor+radau"
    assert result["stats"]["steps"] < 1000
    assert result["final"]["T30"] == pytest.approx(0.7, abs=1e-7)


@pytest.mark.parametrize(
    ("flow", "expected"),
    [
        ("sqrt(t)", 16 / 3),
        ("t^1.5", 64 / 5),
        ("sqrt((t - 1)^2)", 5),
        ("(t - 1)^n", 28 / 3),
        ("asin(sin(t))", math.pi**2 / 4 - (4 - math.pi) ** 2 / 2),
        ("exp(-((t - 3)/0.001)^2)", 0.001 * math.sqrt(math.pi)),
    ],
)
def test_taylor_passes_singular_points_and_pulses(saltus, flow, expected):
    model = saltus.write(f"""
        parameters: {{n: 2}}
        states: {{x: 0}}
        flow:
          x: {flow}
        run: {{until: 4, solver: taylor, rtol: 1e-10, atol: 1e-12}}
    """)
    assert saltus.json("run", model)["final"]["x"] == pytest.approx(expected, rel=1e-7)
