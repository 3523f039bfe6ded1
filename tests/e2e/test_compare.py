"""`saltus compare`: what it measures against, and what it counts."""

import math
import platform
import re
import signal
import subprocess

import pytest

FALL = math.sqrt(2 * 10 / 9.81)
BOUNCES = [FALL, 2.6 * FALL, 3.88 * FALL]
ONE_ROW = ["--solver", "cvode-adams", "--locator", "henon"]

LORENZ = """
states: {x: 1, y: 1, z: 1}
flow: {x: 10*(y - x), y: x*(28 - z) - y, z: x*y - 8/3*z}
events:
  section: {crossing: z - 27, direction: falling}
run: {until: 100, native: off}
"""


def with_reference(saltus, ball, times):
    return saltus.write(f"{ball.read_text()}reference: {{bounce: {times}}}\n")


def test_default_rows_against_a_tighter_run(saltus, ball):
    result = saltus.json("compare", ball)
    assert "tighter run" in result["reference"]
    assert [(row["solver"], row["locator"]) for row in result["rows"]] == [
        (solver, locator)
        for solver in ("cvode-adams", "cvode-bdf")
        for locator in ("henon", "henon:fallback=off", "sundials", "bisection")
    ]
    for row in result["rows"]:
        if row["locator"] == "henon:fallback=off":
            continue  # the plain method is known to lose bounces
        assert (row["status"], row["events"], row["missed"], row["spurious"]) == (
            "finished",
            3,
            0,
            0,
        )
        assert row["max_time_error"] < 1e-5
        assert row["max_guard_residual"] < 1e-8
        assert row["seconds"] > 0 and row["locate_seconds"] > 0
        assert row["detect_seconds"] > 0


def test_the_error_is_that_of_the_same_run_against_the_closed_form(saltus, ball):
    flags = [*ONE_ROW, "--rtol", "1e-4", "--atol", "1e-4"]
    times = [event["t"] for event in saltus.json("run", ball, *flags)["events"]]
    error = max(abs(found - true) for found, true in zip(times, BOUNCES, strict=True))
    listed = saltus.json("compare", with_reference(saltus, ball, BOUNCES), *flags)
    assert listed["reference"] == "the scenario's reference"
    assert listed["rows"][0]["max_time_error"] == error
    computed = saltus.json("compare", ball, *flags)
    assert computed["rows"][0]["max_time_error"] == pytest.approx(error, rel=0.01)


def test_a_reference_may_list_fewer_or_more_than_the_run_reaches(saltus, ball):
    fewer = saltus.json("compare", with_reference(saltus, ball, BOUNCES[:2]), *ONE_ROW)
    assert "for 2 events" in fewer["reference"]
    more = saltus.json("compare", with_reference(saltus, ball, BOUNCES), *ONE_ROW, "--until", 2)
    for row in (fewer["rows"][0], more["rows"][0]):
        assert (row["missed"], row["spurious"]) == (0, 0)


def test_a_wrong_reference_shows_as_missed_and_is_doubted(saltus, ball):
    model = with_reference(saltus, ball, sorted([*BOUNCES, 2.5]))
    result = saltus.json("compare", model, *ONE_ROW)
    assert (result["rows"][0]["missed"], result["rows"][0]["spurious"]) == (1, 0)
    assert "may be wrong" in result["caveats"]


def test_set_makes_the_reference_void(saltus, ball):
    model = with_reference(saltus, ball, BOUNCES)
    result = saltus.json("compare", model, *ONE_ROW, "--set", "e=0.9")
    assert "tighter run" in result["reference"]
    assert result["rows"][0]["max_time_error"] < 1e-5


def test_a_locator_that_steps_over_events_loses(saltus):
    model = saltus.write("""
        states: {x: 0}
        flow: {x: 1}
        events:
          edge: {crossing: (x - 50)*(x - 50.01)}
        run: {until: 100}
        """)
    flags = ["--solvers", "cvode-bdf", "--locators", "sundials,henon"]
    rows = saltus.json("compare", model, *flags)["rows"]
    assert [(row["events"], row["missed"]) for row in rows] == [(0, 2), (2, 0)]
    assert "Fastest in all: cvode-bdf with henon." in saltus("compare", model, *flags).stdout


def test_chaos_is_named_and_not_counted_as_missed(saltus):
    result = saltus.json("compare", saltus.write(LORENZ), *ONE_ROW)
    assert "chaos" in result["caveats"]
    assert 5 < result["horizon"] < 40
    row = result["rows"][0]
    assert (row["missed"], row["spurious"]) == (0, 0)
    assert row["max_time_error"] < 0.01


def test_a_zeno_tail_is_not_counted_as_missed(saltus, ball):
    result = saltus.json("compare", ball, *ONE_ROW, "--until", 20)
    row = result["rows"][0]
    assert (row["status"], row["missed"], row["spurious"]) == ("zeno", 0, 0)
    assert result["horizon"] is None


def test_a_backward_run(saltus, ball):
    row = saltus.json("compare", ball, *ONE_ROW, "--until", -7)["rows"][0]
    assert (row["events"], row["missed"], row["spurious"]) == (3, 0, 0)


def test_a_refused_row_does_not_stop_the_others(saltus, ball):
    flags = ["--solvers", "taylor", "--locators", "sundials,henon"]
    rows = saltus.json("compare", ball, *flags)["rows"]
    assert [row["status"] for row in rows] == ["refused", "finished"]
    assert "root finding" in rows[0]["message"]


def test_a_hopeless_row_is_given_up(saltus):
    stiff = saltus.write("""
        states: {x: 1}
        flow: {x: 1e9*(cos(t) - x)}
        events:
          zero: {crossing: x}
        run: {until: 10, rtol: 1e-4, atol: 1e-4, native: off}
        """)
    flags = ["--solvers", "ode23,cvode-bdf", "--locator", "henon"]
    if saltus.sanitized:
        flags += ["--max-steps", "20000"]  # the default limit would take too long
    rows = saltus.json("compare", stiff, *flags)["rows"]
    assert [(row["status"], row["missed"]) for row in rows] == [("failed", 3), ("finished", 0)]


def test_a_dae_is_compared_on_ida(saltus):
    model = saltus.write("""
        states: {x: 1}
        algebraic: {z: 0}
        flow: {x: z}
        equations: [z + x = 0]
        events:
          half: {crossing: x - 0.5}
        reference: {half: [0.6931471805599453]}
        run: {until: 1}
        """)
    (row,) = saltus.json("compare", model, "--locator", "henon")["rows"]
    assert row["solver"] == "ida"
    assert row["max_time_error"] < 1e-6


def test_an_unknown_method_is_refused_at_once(saltus, ball):
    assert "bisection" in saltus("compare", ball, "--locators", "henon,bisecton", code=2).stderr


def test_an_interrupt_still_gives_json_and_a_page(saltus):
    flags = ["--until", "1e7", "--json", "--report", "page.html"]
    with saltus.start("compare", saltus.write(LORENZ), *flags, stdout=subprocess.PIPE) as process:
        saltus.wait_for(lambda: list(saltus.folder.glob("page.html*")))
        process.send_signal(signal.SIGINT)
        assert b'"rows": []' in process.stdout.read()
        assert process.wait(20) == 130
    assert "</html>" in (saltus.folder / "page.html").read_text()


def test_the_verdict_is_by_detecting_and_locating_together(saltus, ball):
    flags = ["--solver", "cvode-bdf", "--locators", "henon,sundials"]
    text = saltus("compare", ball, *flags).stdout
    units = {"µs": 1e-6, "ms": 1e-3, "s": 1}
    spent = {
        words[1]: float(words[-4]) * units[words[-3]] + float(words[-2]) * units[words[-1]]
        for words in map(str.split, text.splitlines())
        if words[:1] == ["cvode-bdf"]
    }
    verdict = re.search(r"detect and locate on cvode-bdf: (\w+), (?:at (\S+) of|level)", text)
    ratio = spent.pop(verdict[1]) / spent.popitem()[1]
    assert ratio == pytest.approx(float(verdict[2] or 0.975), rel=0.07)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="told from x86-64 machine code")
@pytest.mark.parametrize(
    "flags", ["-O0", "-O0 -fcf-protection", "-O2", "-O2 -fno-omit-frame-pointer"]
)
def test_an_unoptimised_sundials_is_named(saltus, ball, flags):
    if saltus.sanitized:
        pytest.skip("the sanitizers' library must be loaded first")
    source = "int CVodeGetNumStabLimOrderReds(long *m, long *n) { return m ? *n = m[9], 0 : -21; }"
    command = ["cc", "-shared", "-fPIC", *flags.split(), saltus.write(source, "part.c")]
    subprocess.run([*command, "-o", saltus.folder / "part.so"], check=True)
    result = saltus.json("compare", ball, *ONE_ROW, env={"LD_PRELOAD": "./part.so"})
    assert result["sundials_optimised"] == ("-O2" in flags)
    assert ("without optimisation" in result["caveats"]) == ("-O0" in flags)
