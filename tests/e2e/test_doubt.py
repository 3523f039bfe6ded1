"""Warnings, events that never fire, --verify, --trace and --times."""

import math
import signal
import subprocess

import pytest
from conftest import ROOT

FALL = math.sqrt(2 * 10 / 9.81)

# The layer is too thin to resolve for the smaller widths, and that is warned of.
LAYER = """
parameters: {width: 1e-30}
states: {v: 2}
flow: {v: -v/(abs(v) + width)}
run: {until: 1}
"""

# CVODE's own root finding steps over both crossings.
WINDOW = """
states: {x: 0}
flow: {x: 1}
events:
  "<b>edge": {crossing: (x - 50)*(x - 50.01)}
run: {until: 100, solver: cvode-bdf, locator: sundials}
"""


def test_a_warning_reaches_every_output_of_a_run(saltus, ball):
    model = saltus.write(LAYER)
    result = saltus.json("run", model)
    first = result["warnings"][0]
    assert (first["t"], first["message"]) == (0, result["warning"])
    assert first["kind"]
    done = saltus("run", model)
    assert "warning" in done.stdout.splitlines()[0]
    assert f"warning: {first['message']}" in done.stderr
    calm = saltus.json("run", ball)
    assert calm["warnings"] == [] and "warning" not in calm and "verify" not in calm


def test_rows_of_a_comparison_show_their_warnings(saltus):
    command = ["compare", saltus.write(LAYER), "--solver", "cvode-bdf", "--locator", "henon"]
    (row,) = saltus.json(*command)["rows"]
    assert row["warning_count"] > 0 and "1e-30" in row["warning"]
    text = saltus(*command).stdout
    assert "finished, warned" in text and "cvode-bdf, henon: warning:" in text


def test_rows_of_a_sweep_count_their_warnings_also_when_resumed(saltus):
    command = ["sweep", saltus.write(LAYER), "--vary", "width=1,1e-30,1e-3,1e-31", "-o", "out.csv"]
    done = saltus(*command)
    assert [row["warnings"] != "0" for row in saltus.csv("out.csv")] == [False, True, False, True]
    assert "4 finished; 2 warned" in done.stderr and "run 1: warning:" in done.stderr
    assert "2 warned" in saltus(*command, "--resume").stderr


def test_a_variable_keeps_the_column_called_warnings(saltus):
    model = saltus.write(
        "{states: {x: 0, warnings: 7}, flow: {x: 1, warnings: 0}, run: {until: 1}}"
    )
    saltus("sweep", model, "--vary", "x=1", "-o", "out.csv")
    (row,) = saltus.csv("out.csv")
    assert (row["warnings"], row["run.warnings"]) == ("7", "0")


def test_the_summary_names_the_guards_that_never_fired(saltus):
    model = saltus.write("""
        states: {x: 0}
        flow: {x: 1}
        events:
          half: {when: x >= 0.5}
          far: {when: x >= 5}
          back: {crossing: x - 0.5, direction: falling}
          late: {at: 9}
        run: {until: 1}
        """)
    lines = [line.strip() for line in saltus("run", model).stdout.splitlines() if "never" in line]
    assert lines == [
        "never fired: back (crossing x - 0.5 falling)",
        "never fired: far (when x >= 5)",
    ]


def test_each_of_many_unfired_guards_is_named(saltus):
    events = ", ".join(f"level{k}: {{when: x >= {k}.5}}" for k in range(60))
    model = saltus.write(
        f"{{states: {{x: 0}}, flow: {{x: 1}}, events: {{{events}}}, run: {{until: 30}}}}"
    )
    lines = [line for line in saltus("run", model).stdout.splitlines() if "never" in line]
    named = [name for line in lines for name in line.split(": ")[1].split(", ")]
    assert named == [f"level{k}" for k in range(30, 60)]
    assert len(lines) < 6


@pytest.mark.parametrize("name", ["bouncing-ball", "c21-ball", "dry-friction", "c21-rlc-ideal"])
def test_a_right_run_is_verified(saltus, name):
    verify = saltus.json("run", ROOT / f"scenarios/{name}.yaml", "--verify")["verify"]
    assert verify["agrees"] and verify["first_difference"] is None
    assert verify["time_error"] < 1e-6
    assert verify["independent"]


def test_the_errors_are_those_against_the_closed_form(saltus, ball):
    flags = ["--solver", "cvode-bdf", "--rtol", "1e-4", "--atol", "1e-4", "--until", 2]
    result = saltus.json("run", ball, *flags, "--verify")
    verify, flight, speed = result["verify"], 2 - FALL, 0.8 * 9.81 * FALL
    exact = {"h": speed * flight - 9.81 / 2 * flight**2, "v": speed - 9.81 * flight}
    worst = max(abs(result["final"][name] - value) for name, value in exact.items())
    assert (verify["solver"], verify["rtol"]) == ("taylor", pytest.approx(1e-8))
    assert verify["time_error"] == pytest.approx(abs(result["events"][0]["t"] - FALL), rel=1e-3)
    assert verify["final_error"] == pytest.approx(worst, rel=1e-3)


def test_a_lost_event_exits_3_and_keeps_the_results(saltus):
    model = saltus.write(WINDOW)
    result = saltus.json("run", model, "--verify", "-o", "rows.csv", code=3)
    difference = result["verify"]["first_difference"]
    assert (result["status"], result["verify"]["agrees"]) == ("finished", False)
    assert (difference["event"], difference["t"]) == ("<b>edge", pytest.approx(50))
    assert saltus.csv("rows.csv")[-1]["t"] == "100"
    done = saltus("run", model, "--verify", code=3)
    assert "Not verified" in done.stdout and "only in the tighter run" in done.stderr


def test_another_order_is_a_difference(saltus):
    # Euler's method brings x to 2 at t = 0.718, not at log 2 = 0.693.
    model = saltus.write("""
        states: {x: 1}
        flow: {x: x}
        events: {twice: {when: x >= 2}, bell: {at: 0.7}}
        run: {until: 1, solver: ode1, step: 0.05}
        """)
    difference = saltus.json("run", model, "--verify", code=3)["verify"]["first_difference"]
    assert "'bell' fires before 'twice'" in difference["message"]
    assert saltus.json("run", model, "--verify", "--step", 0.005)["verify"]["agrees"]


def test_a_run_that_steps_over_a_blow_up_is_not_verified(saltus):
    model = saltus.write("{states: {x: 1}, flow: {x: x^2}, run: {until: 1.5}}")
    result = saltus.json("run", model, "--solver", "ode1", "--step", 0.25, "--verify", code=3)
    assert result["status"] == "finished"
    assert result["verify"]["first_difference"]["t"] == pytest.approx(1, rel=1e-3)


def test_chaos_and_zeno_tails_raise_no_alarm(saltus, ball):
    lorenz = ROOT / "scenarios/lorenz-section.yaml"
    verify = saltus.json("run", lorenz, "--until", 80, "--native", "off", "--verify")["verify"]
    assert verify["agrees"] and 5 < verify["horizon"] < 40 and "chaos" in verify["caveats"]
    result = saltus.json("run", ball, "--until", 20, "--solver", "cvode-bdf", "--verify", code=3)
    assert result["status"] == "zeno" and result["verify"]["agrees"]


def test_an_interrupt_while_verifying_keeps_the_run(saltus):
    # One fixed step is quick, and the tighter run all but endless.
    model = saltus.write("""
        parameters: {width: 1e-30}
        states: {x: 1, v: 0, w: 1e12}
        flow: {x: v, v: -x, w: -w/(abs(w) + width)}
        run: {until: 1e9, solver: ode1, step: 1e9, native: off}
        """)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with saltus.start("run", model, "--verify", "--json", **pipes) as process:
        assert "warning" in process.stderr.readline()  # the run has ended
        process.send_signal(signal.SIGINT)
        text, errors = process.communicate(timeout=20)
    assert process.returncode == 130 and "while verifying" in errors
    assert '"finished"' in text and "verify" not in text


def test_the_trace_has_a_row_for_each_bounce(saltus, ball):
    saltus("run", ball, "--trace", "trace.csv")
    rows = saltus.csv("trace.csv")
    assert list(rows[0]) == ["t", "guard", "decided", "why"]
    times = [float(row["t"]) for row in rows if "h <= 0" in row["guard"] and row["why"]]
    for bounce in FALL, 2.6 * FALL, 3.88 * FALL:
        assert pytest.approx(bounce) in times


@pytest.mark.parametrize("times", ["1/4, 0.5,1", "times.csv"])
def test_rows_at_given_times(saltus, ball, times):
    saltus.write("h,Time\n7,0.25\n8,0.5\n9,1\n", "times.csv")
    saltus("run", ball, "--times", times, "-o", "rows.csv")
    rows = saltus.csv("rows.csv")
    assert [row["t"] for row in rows] == ["0.25", "0.5", "1"]
    assert [float(row["v"]) for row in rows] == pytest.approx([-2.4525, -4.905, -9.81])


@pytest.mark.parametrize(
    ("words", "code", "expected"),
    [
        ("--times 1,,2", 2, "missing"),
        ("--times 1,soon", 2, "soon"),
        ("--times 1,8", 2, "t = 8"),
        ("--times 1 --sample 0.1", 2, "either"),
        ("--times absent.txt", 1, "absent.txt"),
        ("--times rows.csv", 2, "would overwrite"),
        ("--trace ball.yaml", 2, "would overwrite"),
    ],
)
def test_bad_times_and_traces_lose_nothing(saltus, ball, words, code, expected):
    older = saltus.write("t\n1\n", "rows.csv")
    assert expected in saltus("run", ball, *words.split(), "-o", older, code=code).stderr
    assert older.read_text() == "t\n1\n"
