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
