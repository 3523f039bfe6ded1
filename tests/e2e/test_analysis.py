"""Derivatives, orbits, diagrams and fits on the command line."""

import json
import math
import os
import pty
import re
import signal
import subprocess

import pytest

LOGISTIC = """
    parameters: {r: 3.2}
    states: {x: 0.3, y: 0}
    flow: {x: 0, y: 0}
    events:
      tick: {every: 1, if: r > 1, set: {x: r*x*(1 - x), y: x}}
    run: {until: 200}
"""

SLOW = """
    parameters: {k: 1}
    states: {x: 1, v: 0}
    flow: {x: v, v: -k*x}
    events:
      pass: {crossing: x}
    run: {until: 1e9}
"""


def test_the_converters_diagram_is_chaotic_and_its_branch_marks_the_doubling(saltus):
    buck = [saltus.root / "scenarios/buck-converter.yaml", "--section", "clock"]
    saltus("sweep", *buck, "--vary", "E=35", "--skip", 300, "-o", "buck.csv")
    assert len({row["v"] for row in saltus.csv("buck.csv")}) == 100
    saltus("orbit", *buck, "--follow", "E=22:30", "-o", "branch.csv")
    assert [row["special"] for row in saltus.csv("branch.csv") if row["special"]] == [
        "period-doubling"
    ]


def test_derivatives_in_every_output(saltus, ball):
    result = saltus.json("run", ball, "--sensitivity", "g", "-o", "rows.csv", "--events", "e.csv")
    first = -math.sqrt(20 / 9.81) / (2 * 9.81)
    assert result["events"][0]["dt"]["g"] == pytest.approx(first)
    assert float(saltus.csv("e.csv")[0]["d(t)/d(g)"]) == pytest.approx(first)
    rows = saltus.csv("rows.csv")
    assert float(rows[50]["d(h)/d(g)"]) == pytest.approx(-(float(rows[50]["t"]) ** 2) / 2)
    assert float(rows[-1]["d(h)/d(g)"]) == pytest.approx(result["sensitivity"]["h"]["g"])


def test_no_orbit_and_no_fit_exit_with_3(saltus, ball):
    assert saltus.json("orbit", ball, "--section", "bounce", code=3)["status"] == "not-found"
    result = saltus.json("fit", ball, "--free", "e=0.7:0.9", "--target", "h = 50", code=3)
    assert result["status"] == "not-converged"


def test_a_spreadsheet_with_gaps_and_a_second_file(saltus, ball):
    saltus.write("Time (s);h;v\n0,5;8,75;\n1;NA;-10\n", "one.csv")
    saltus.write("t,h\n0.2,9.8\n", "two.csv")
    flags = ["--data", "one.csv", "--data", "two.csv", "--free", "g=0:", "-o", "out.csv"]
    assert saltus.json("fit", ball, *flags)["estimates"]["g"] == pytest.approx(10)
    assert [row["source"] for row in saltus.csv("out.csv")] == ["one.csv", "one.csv", "two.csv"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("orbit", "needs --section"),
        ("orbit --section bonce", "did you mean 'bounce'"),
        ("orbit --section bounce --follow e=1", "NAME=FROM:TO"),
        ("orbit --section bounce --follow h=1:2", "parameter"),
        ("fit --free e", "--data or --target"),
        ("fit --free e=1:0 --target h=1", "lower bound"),
        ("fit --free e --target hh=1", "in the target 'hh=1'"),
        ("fit --free e --data typo.csv", "column 'hh'"),
        ("fit --free e --data early.csv", "starts at t = 0"),
        ("fit --free e --data early.csv -o early.csv", "overwrite"),
        ("run --sensitivity e,e", "twice"),
        ("run --sensitivity e --solver local", "no derivatives"),
        ("sweep --vary e=0.5,0.6 --skip 1 -o old.svg", "--section"),
        ("sweep --section bounce -o old.svg", "both write"),
    ],
)
def test_bad_usage_touches_nothing(saltus, ball, words, expected):
    saltus.write("t,hh\n1,2\n", "typo.csv")
    saltus.write("t,h\n-1,2\n", "early.csv")
    old = saltus.write("old", "old.svg")
    command, *flags = words.split()
    plot = [] if "--skip" in flags else ["--plot", old]
    assert expected in saltus(command, ball, *flags, *plot, code=2).stderr
    assert old.read_text() == "old"


def test_a_section_has_a_row_for_each_firing_and_resumes_from_any_cut(saltus):
    flags = ["sweep", saltus.write(LOGISTIC), "--vary", "r=0.5,2,3.2", "--section", "tick"]
    flags += ["--skip", 196, "-o", "rows.csv", "--plot", "plot.svg"]
    saltus(*flags)
    rows = saltus.csv("rows.csv")
    assert [row["firing"] for row in rows] == ["0", *["197", "198", "199", "200"] * 2]
    assert (rows[0]["x"], float(rows[1]["x"])) == ("", pytest.approx(0.5))
    assert float(rows[-1]["x"]) + float(rows[-2]["x"]) == pytest.approx(4.2 / 3.2)
    whole, plot = ((saltus.folder / name).read_bytes() for name in ["rows.csv", "plot.svg"])
    for cut in [*range(1, len(whole), 97), len(whole)]:
        (saltus.folder / "rows.csv").write_bytes(whole[:cut])
        saltus(*flags, "--resume")
        assert (saltus.folder / "rows.csv").read_bytes() == whole
        assert (saltus.folder / "plot.svg").read_bytes() == plot
    assert "resume" in saltus(*flags, "--resume", "--skip", 195, code=2).stderr


@pytest.mark.parametrize(
    "words", ["orbit --section pass", "fit --free k=0.5:2 --target x=2 --until 3e4 --starts 9999"]
)
def test_progress_on_a_terminal_and_a_clean_stop(saltus, words):
    command, *flags = words.split()
    ours, theirs = pty.openpty()
    streams = {"stdout": subprocess.PIPE, "stderr": theirs}
    with saltus.start(command, saltus.write(SLOW), *flags, "--json", **streams) as process:
        assert re.search(rb"settling|starts", os.read(ours, 100))
        process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate(timeout=60)[0])["status"] == "interrupted"
        assert process.returncode == 130
    os.close(ours)
    os.close(theirs)


def test_derivatives_through_stiff_switches_are_accurate_and_take_few_more_steps(saltus):
    # All but the fast state's lag of 1/c1 scales with 1/c3.
    model = ["run", saltus.root / "scenarios/c5-two-state.yaml", "--solver", "radau"]
    model += ["--rtol", 1e-8, "--until", 20]
    result = saltus.json(*model, "--sensitivity", "c3")
    last = result["events"][-1]
    assert last["dt"]["c3"] == pytest.approx(-last["t"] / 3.5651205, rel=2e-6)
    assert result["stats"]["steps"] < 1.4 * saltus.json(*model)["stats"]["steps"]


def test_derivatives_settle_with_a_slow_accumulation(saltus):
    ball = ["run", saltus.root / "scenarios/c21-ball.yaml"]
    result = saltus.json(*ball, "--sensitivity", "g,x")
    assert result["warnings"] == []
    late, early = (saltus.json(*ball, "--set", f"x={x}")["events"][-1] for x in (10.01, 9.99))
    slope = (late["t"] - early["t"]) / 0.02
    assert result["events"][-1]["dt"]["x"] == pytest.approx(slope, rel=1e-4)


def test_an_array_stands_for_its_elements(saltus, tmp_path):
    model = tmp_path / "array.yaml"
    model.write_text(
        "parameters:\n  v[i in 1..2]: i\nstates: {x: 0, y: 0}\n"
        "flow:\n  x: v[1]\n  y: 3*v[2]\nrun: {until: 2}\n"
    )
    found = saltus.json("run", model, "--sensitivity", "v")["sensitivity"]
    assert found["y"] == pytest.approx({"v[1]": 0, "v[2]": 6})
    fit = saltus.json("fit", model, "--free", "v=0:9", "--target", "x = 8", "--target", "y = 30")
    assert fit["estimates"] == pytest.approx({"v[1]": 4, "v[2]": 5})


@pytest.mark.parametrize("kink", ["abs(x - 1)", "max(x, 1)", "abs(t - a)"])
@pytest.mark.parametrize(("until", "kinds"), [(0.999, []), (1, ["tie"]), (1.001, [])])
def test_a_kink_of_an_equation_at_the_end_is_a_tie(saltus, tmp_path, kink, until, kinds):
    model = tmp_path / "kink.yaml"
    model.write_text(
        "parameters: {a: 1}\nstates: {x: 0}\nalgebraic: {z: 0}\nflow: {x: a}\n"
        f"equations: ['z = {kink}']\nrun: {{until: {until}}}\n"
    )
    result = saltus.json("run", model, "--sensitivity", "a")
    assert [warning["kind"] for warning in result["warnings"]] == kinds


@pytest.mark.parametrize(
    ("flow", "must_be_right"),
    [
        ("x: v, v: -a*sign(x) - sign(v) + sin(t)/2", True),
        ("x: v, v: -a*sign(x + 0.15*v*abs(v))", False),
        ("x: v - a*sqrt(abs(x))*sign(x) + sin(t)/2, v: -1.1*sign(x)", False),
    ],
    ids=["twisting", "Fuller", "super-twisting"],
)
def test_derivatives_into_higher_order_sliding_are_right_or_warned_of(
    saltus, tmp_path, flow, must_be_right
):
    model = tmp_path / "sliding.yaml"
    model.write_text(
        "parameters: {a: 3}\nstates: {x: 1, v: 0, q: 0}\n"
        f"flow: {{{flow}, q: x}}\nrun: {{until: 10, rtol: 1e-10}}\n"
    )
    result = saltus.json("run", model, "--sensitivity", "a")
    assert result["events"][-1]["name"] == "slide.begin"
    above, below = (saltus.json("run", model, "--set", f"a={a}")["final"] for a in (3.001, 2.999))
    slopes = {name: (above[name] - below[name]) / 0.002 for name in "xvq"}
    found = {name: result["sensitivity"][name]["a"] for name in "xvq"}
    right, warned = found == pytest.approx(slopes, abs=1e-5), bool(result["warnings"])
    assert right and not warned if must_be_right else right or warned
