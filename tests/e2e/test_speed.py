"""Native code and the Taylor solver, as a user meets them."""

import math
from concurrent.futures import ThreadPoolExecutor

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


@pytest.fixture
def cache(saltus, tmp_path):
    """A cold one."""
    saltus.env["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    return tmp_path / "cache" / "saltus"


def numbers(result):
    return result["events"], result["final"], result["stats"]["steps"]


def script(saltus, body):
    path = saltus.write(f"#!/bin/sh\n{body}\n", "compiler")
    path.chmod(0o700)
    return {"SALTUS_CC": str(path)}


@pytest.mark.parametrize("solver", ["auto", "cvode-bdf"])
def test_the_numbers_are_the_same_on_the_tape_and_with_a_cold_or_a_warm_cache(
    saltus, cache, solver
):
    model = saltus.write(SWING)
    runs = [
        saltus.json("run", model, "--solver", solver, "--native", native)
        for native in ("off", "auto", "on", "auto", "off")
    ]
    assert [run["native"] for run in runs] == [False, False, True, True, False]
    assert all(numbers(run) == numbers(runs[0]) for run in runs)


def test_parameters_initial_values_and_tolerances_do_not_recompile(saltus, cache):
    model = saltus.write(DECAY)
    saltus("run", model, "--native", "on")
    entries = sorted(cache.iterdir())
    result = saltus.json("run", model, "--set", "k=3", "--set", "x=2", "--rtol", "1e-12")
    assert result["native"]
    assert result["final"]["x"] == pytest.approx(2 * math.exp(-3), rel=1e-10)
    edited = saltus.write(DECAY.replace("k: 1", "k: 4").replace("x: 1", "x: 0.5"))
    assert saltus.json("run", edited)["native"]
    assert sorted(cache.iterdir()) == entries


def test_a_short_run_starts_no_compiler(saltus, cache):
    saltus("run", saltus.write(SWING), env=script(saltus, "touch started"))
    assert not (saltus.folder / "started").exists()
    assert not cache.exists()


def test_a_long_run_neither_waits_for_its_compiler_nor_leaves_it_behind(saltus, cache):
    env = script(saltus, "exec sleep 1000")
    result = saltus.json("run", saltus.write(SWING), "--until", 40000, env=env)
    assert (result["status"], result["native"]) == ("finished", False)
    assert list(cache.iterdir()) == []


@pytest.mark.parametrize("env", [{"PATH": ""}, {"XDG_CACHE_HOME": "/dev/null"}])
def test_it_runs_without_a_compiler_or_a_cache(saltus, cache, env):
    result = saltus.json("run", saltus.write(DECAY), "--native", "on", env=env)
    assert not result["native"]
    assert result["final"]["x"] == pytest.approx(math.exp(-1), rel=1e-8)


def test_processes_share_a_cold_cache(saltus, cache):
    model = saltus.write(DECAY)
    with ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: saltus.json("run", model, "--native", "on"), range(3)))
    assert all(run["native"] and numbers(run) == numbers(runs[0]) for run in runs)
    assert {entry.suffix for entry in cache.iterdir()} == {".so"}


def test_no_name_from_the_scenario_reaches_the_compiler(saltus, cache):
    model = saltus.write(DECAY.replace("k", "telltale"))
    saltus("run", model, "--native", "on")
    entries = [entry.read_bytes() for entry in cache.iterdir()]
    assert entries and not any(b"telltale" in entry for entry in entries)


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
