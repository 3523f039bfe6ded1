"""saltus enclose: its outputs, its exits, and the scenarios that come with it."""

import math
import os
import pty
import random
import re
import resource
import signal
import subprocess
from fractions import Fraction

import pytest
from conftest import HAS_ENCLOSE, ROOT

pytestmark = pytest.mark.skipif(not HAS_ENCLOSE, reason="needs FLINT")

FALL = """
parameters: {g: 9.81}
states: {x: [9, 10], v: 0}
define: {speed: abs(v)}
flow: {x: v, v: -g}
run: {until: 1, sample: 0.25}
"""


def inside(value, bounds):
    return Fraction(bounds[0]) <= Fraction(value) <= Fraction(bounds[1])


def width(bounds):
    return Fraction(bounds[1]) - Fraction(bounds[0])


def example(saltus, name):
    return saltus.root / "scenarios/enclose" / f"{name}.yaml"


def test_json_has_pairs_of_decimal_strings(saltus, ball):
    result = saltus.json("enclose", ball, "--set", "h=4.905", "--until", "1.5")
    assert (result["status"], result["t"], result["mode"]) == ("proved", ["1.5", "1.5"], "main")
    (event,) = result["events"]
    assert (event["name"], event["class"], event["to"]) == ("bounce", "SE-S", "main")
    assert inside(1, event["t"]) and width(event["t"]) < 1e-20
    assert inside("-9.81", event["before"]["v"]) and inside("7.848", event["after"]["v"])
    assert inside("2.69775", result["final"]["h"])
    assert result["final"]["g"] == ["9.81", "9.81"]


def test_the_papers_examples_are_no_wider_than_there(saltus):
    decay = saltus.json("enclose", example(saltus, "decay"))["final"]["y"]
    assert inside("0.36787944117144232159552377016146", decay) and width(decay) < 4.6e-16
    assert inside("0.095", saltus.json("enclose", example(saltus, "thrown-ball"))["final"]["x2"])
    x = saltus.json("enclose", example(saltus, "tower"))["final"]["x"]
    assert inside("257.236", x) and inside("259.0235", x) and width(x) < 1.7876
    exact = ("--set", "x=381", "--set", "v=0", "--set", "g=9.81", "--until", "[5, 6]")
    result = saltus.json("enclose", example(saltus, "tower"), *exact)
    x = result["final"]["x"]
    assert result["t"] == ["5", "6"]
    assert inside("204.42", x) and inside("258.375", x) and width(x) < 53.956


def test_lorenz_is_enclosed_past_the_papers_limit(saltus):
    flags = ("--until", "50", "--precision", "128")
    x = saltus.json("enclose", example(saltus, "lorenz"), *flags)["final"]["x"]
    assert inside("-6.96176051154852338740179822876333348", x) and width(x) < 1e-14


def test_the_periodic_lorenz_orbit_is_found_near_the_guess(saltus):
    result = saltus.json("enclose", example(saltus, "lorenz-orbit"), "--periodic", "section")
    assert inside("1.558652210716174727567870209", result["period"])
    assert width(result["period"]) < 1e-18 and result["returns"] == 2
    assert inside("-13.763610682134200525014401054", result["final"]["x"])


def test_every_bounce_of_the_uncertain_ball_is_tight(saltus):
    events = saltus.json("enclose", example(saltus, "uncertain-ball"))["events"]
    assert len(events) == 20
    for k, event in enumerate(events, 1):
        ends = [math.sqrt(2 * h / 9.81) * (19 - 20 * 0.9**k) for h in (9.995, 10.005)]
        assert [float(text) for text in event["t"]] == pytest.approx(ends, rel=1e-9)


def test_rows_hold_at_their_times_and_tubes_in_between(saltus):
    model = saltus.write(FALL)
    saltus("enclose", model, "-o", "rows.csv")
    saltus("enclose", model, "-o", "tube.csv", "--tube", "--report", "page.html")
    rows, tubes = saltus.csv("rows.csv"), saltus.csv("tube.csv")
    assert [row["t_lo"] for row in rows] == ["0", "0.25", "0.5", "0.75", "1"]
    assert [row["t_hi"] for row in tubes] == ["0.25", "0.5", "0.75", "1"]
    for row in rows + tubes:
        first, last = (Fraction("4.905") * Fraction(row[end]) ** 2 for end in ("t_lo", "t_hi"))
        x = row["x_lo"], row["x_hi"]
        assert inside(9 - last, x) and inside(10 - first, x) and width(x) < 1.02 + last - first
        assert inside(Fraction("9.81") * Fraction(row["t_hi"]), (row["speed_lo"], row["speed_hi"]))
    assert "[4.0949999, 5.0950001]" in (saltus.folder / "page.html").read_text(encoding="utf-8")


def test_sensitivities_are_by_states_and_interval_parameters(saltus):
    result = saltus.json("enclose", saltus.write(FALL), "--sensitivity", "--set", "g=[9, 10]")
    of_x = result["sensitivity"]["x"]
    assert inside(1, of_x["x"]) and inside(1, of_x["v"]) and inside("-0.5", of_x["g"])
    assert max(map(width, of_x.values())) < 1e-15


def read_digits(text):
    """The interval that a bound of the readable output stands for."""
    if found := re.fullmatch(r"\[(\S+), (\S+)\]", text):
        return found[1], found[2]
    if found := re.fullmatch(r"(\S+)\[(\d+), (\d+)\](\S*)", text):
        return sorted(Fraction(found[1] + found[k] + found[4]) for k in (2, 3))
    middle, _, radius = text.partition(" ± ")
    return Fraction(middle) - Fraction(radius or 0), Fraction(middle) + Fraction(radius or 0)


def test_the_agreed_digits_contain_the_bounds(saltus):
    chance = random.Random(1)
    for _ in range(10):
        states = {}
        for k in range(12):
            digits = chance.choice(["1", "9.99999999", "0.5", "3.1415999", str(chance.random())])
            middle = f"{chance.choice('+-')}{digits}e{chance.choice([-30, -5, -1, 0, 2, 9, 25])}"
            radius = f"abs({middle})*{chance.uniform(0.1, 3):.3f}e-{chance.randrange(18)}"
            states[f"s{k}"] = f'["{middle} - {radius}", "{middle} + {radius}"]'
        values = "".join(f"  {name}: {text}\n" for name, text in states.items())
        flows = "".join(f"  {name}: 0\n" for name in states)
        model = saltus.write(f"states:\n{values}flow:\n{flows}run: {{until: 0}}")
        final = saltus.json("enclose", model)["final"]
        shown = dict(re.findall(r"^  (s\d+) +(.+?)  ", saltus("enclose", model).stdout, re.M))
        assert shown.keys() == states.keys()
        for name, text in shown.items():
            digits = read_digits(text)
            assert inside(final[name][0], digits) and inside(final[name][1], digits), text
            assert width(digits) <= 1000 * width(final[name]), text


def test_the_ordinary_runs_error_is_shown(saltus):
    flags = ("--solver", "cvode-bdf", "--rtol", "1e-4")
    line = re.search(r"^  y .*", saltus("enclose", example(saltus, "decay"), *flags).stdout, re.M)
    value, error = map(float, line[0].split()[-2:])
    assert error == pytest.approx(abs(value - math.exp(-1)), rel=0.06) and error > 1e-9


def test_a_failed_proof_says_how_far_it_came_and_writes_that(saltus, ball):
    done = saltus("enclose", ball, "--until", "20", "-o", "rows.csv", code=3)
    assert "not-proved (zeno)" in done.stdout and "what to try" in done.stderr
    assert 12.8 < float(saltus.csv("rows.csv")[-1]["t_hi"]) < 12.8506
    result = saltus.json("enclose", ball, "--until", "20", code=3)
    assert (result["status"], result["reason"]) == ("not-proved", "zeno")
    assert len(result["events"]) > 50


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--precision", "8"], "from 24 to 4096"),
        (["--split", "0"], "--split"),
        (["--split", "1000", "--set", "h=[1,2]", "--set", "v=[1,2]"], "pieces"),
        (["--periodic", "bonce"], "did you mean 'bounce'"),
        (["--periodic", "bounce", "--sensitivity"], "sensitivity"),
        (["--until", "[-1, 1]"], "one side"),
        (["--tube"], "needs -o"),
        (["--sample", "1e-9", "-o", "rows.csv"], "too many rows"),
    ],
)
def test_bad_usage_is_refused(saltus, ball, flags, words):
    assert words in saltus("enclose", ball, *flags, code=2).stderr
    assert not (saltus.folder / "rows.csv").exists()


def test_a_dae_mode_is_refused_by_name(saltus):
    model = saltus.write("""
        states: {x: 0}
        flow: {x: z}
        algebraic: {z: 0}
        equations: [z = t]
        run: {until: 1}
    """)
    assert re.search(
        r"model.yaml:4:\d+: mode 'main' is a DAE", saltus("enclose", model, code=2).stderr
    )


def test_only_enclose_loads_arb(saltus, ball):
    for command, loads in (("run", False), ("enclose", True)):
        assert ("flint" in saltus(command, ball, env={"LD_DEBUG": "files"}).stderr) == loads


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_proved_part(saltus):
    terminal, child_end = pty.openpty()
    command = [saltus.program, "enclose", example(saltus, "lorenz"), "--precision", "1000"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=child_end, env=saltus.env, text=True
    ) as process:
        os.close(child_end)
        try:
            assert b"pass 1 at 1000 bits" in os.read(terminal, 1000)
            process.send_signal(signal.SIGINT)
            output = process.communicate(timeout=30)[0]
        finally:
            process.kill()
            os.close(terminal)
    assert process.returncode == 130
    assert re.search(r"interrupted; proved only up to t = \d", output)


@pytest.mark.parametrize("megabytes", [64, 80, 96])
def test_a_proof_that_outgrows_memory_is_an_error(saltus, megabytes):
    if saltus.sanitized:
        pytest.skip("the sanitizer needs its address space")
    size = 400
    states = ", ".join(f"x{i}: {i / size}" for i in range(size))
    flows = ", ".join(f"x{i}: sin(x{(i + 1) % size})" for i in range(size))
    model = saltus.write(f"states: {{{states}}}\nflow: {{{flows}}}\nrun: {{until: 1}}\n")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))

    done = saltus("enclose", model, "--precision", 256, code=1, preexec_fn=cap)
    assert "out of memory" in done.stderr


def tubes_of(saltus, text, *flags):
    saltus("enclose", saltus.write(text), "-o", "tube.csv", "--tube", *flags)
    return saltus.csv("tube.csv")


def covers(rows, t, name, value):
    """Whether there are rows for this time, and each holds the value."""
    found = [row for row in rows if inside(t, (row["t_lo"], row["t_hi"]))]
    return found and all(inside(value, (row[f"{name}_lo"], row[f"{name}_hi"])) for row in found)


@pytest.mark.parametrize("flags", [(), ("--split", 8)])
@pytest.mark.parametrize("sign", [1, -1])
def test_tubes_go_on_to_the_latest_stop(saltus, sign, flags):
    model = f"""
        states: {{h: 0, v: [2, 10]}}
        flow: {{h: {sign}*v, v: {-10 * sign}}}
        events: {{land: {{when: h < 0, stop: true}}}}
        run: {{until: {5 * sign}, sample: 0.3}}
    """
    rows = tubes_of(saltus, model, *flags)
    for v in range(2, 11):
        for t in (Fraction(k, 20) for k in range(4 * v + 1)):
            assert covers(rows, sign * t, "h", v * t - 5 * t * t), (v, t)
    assert max(abs(float(row[end])) for row in rows for end in ("t_lo", "t_hi")) < 2.01
    assert max(float(row["h_hi"]) for row in rows) < 5.1

    saltus("enclose", saltus.write(model), "-o", "rows.csv", "--report", "page.html")
    times = [abs(float(row["t_lo"])) for row in saltus.csv("rows.csv")]
    assert times[:-1] == [0, 0.3]


def test_tubes_go_on_to_the_latest_end_and_hold_the_last_action(saltus):
    clock = "parameters: {a: [1, 2]}\nstates: {x: 0}\nflow: {x: 1}\n"
    rows = tubes_of(saltus, clock + "run: {until: a, sample: 0.3}")
    assert all(covers(rows, Fraction(k, 10), "x", Fraction(k, 10)) for k in range(21))
    stop = "events: {e: {when: x >= a, set: {x: 50}, stop: true}}\nrun: {until: 3, sample: 0.3}"
    rows = tubes_of(saltus, clock + stop)
    assert all(covers(rows, t, "x", 50) for t in (1, 1.5, 2)) and not covers(rows, 0.5, "x", 50)


@pytest.mark.parametrize("bits", [24, 25, 80])
def test_no_row_but_the_last_is_at_the_end(saltus, bits):
    model = saltus.write("""
        states: {x: 0}
        flow: {x: 1}
        events: {e: {at: 11.2, set: {x: 50}}}
        run: {from: 10.3, until: 11.2, sample: 0.3}
    """)
    saltus("enclose", model, "-o", "rows.csv", "--precision", bits)
    rows = saltus.csv("rows.csv")
    assert [row["t_lo"] for row in rows] == ["10.3", "10.6", "10.9", "11.2"]
    assert covers(rows, "11.2", "x", 50)


def both_ways(saltus, text, code=0):
    model = saltus.write(text)
    return saltus.json("run", model, code=code), saltus.json("enclose", model, code=code)


def names(result):
    return [event["name"] for event in result["events"]]


@pytest.mark.parametrize(
    ("length", "delay", "ends"),
    [(500, "", True), (501, "", False), (333, "delay: 0, ", True), (334, "delay: 0, ", False)],
)
def test_run_and_enclose_agree_on_the_longest_chain(saltus, length, delay, ends):
    """A count takes two links of the chain, or three with a delay. The echoes are not links."""
    model = f"""
        outputs: {{n: 0, k: 0}}
        states: {{x: 0}}
        flow: {{x: 1}}
        events:
          echo: {{when: k == 1}}
          again: {{when: k == 1}}
          up: {{when: k == 0 and n < {length}, {delay}set: {{k: 1, n: n + 1}}}}
          down: {{when: k == 1, set: {{k: 0}}}}
        run: {{until: 1}}
    """
    run, proof = both_ways(saltus, model, code=0 if ends else 3)
    if ends:
        assert names(run) == names(proof) == ["up", "echo", "again", "down"] * length
    else:
        assert run["status"] == proof["reason"] == "loop"


def test_run_and_enclose_agree_on_crowded_instants(saltus):
    chance = random.Random(3)
    triggers = ["at: 0.5", "every: 0.25", "crossing: x - 0.5", "when: x >= 0.5", "when: n == 1"]
    triggers += ["when: n >= 2", "when: n == 2 or n == 4"]
    options = ["delay: 0", "delay: 0.25", "priority: 1", "if: n != 3", "set: {n: n + 1}"]

    def events(prefix, count, extra):
        def keys():
            picked = {text.split(":")[0]: text for text in chance.sample(options + extra, 3)}
            return ", ".join([chance.choice(triggers), *picked.values()])

        return "{" + ", ".join(f"{prefix}{i}: {{{keys()}}}" for i in range(count)) + "}"

    fired = 0
    for _ in range(30):
        model = f"""
            outputs: {{n: 0}}
            states: {{x: 0}}
            events: {events("e", 4, [])}
            modes:
              a: {{flow: {{x: 1}}, events: {events("a", 2, ["goto: b"])}}}
              b: {{flow: {{x: 1}}, events: {events("b", 2, [])}}}
            run: {{until: 0.9}}
        """
        run, proof = both_ways(saltus, model)
        assert names(run) == names(proof), model
        assert inside(run["final"]["n"], proof["final"]["n"]), model
        fired += len(names(run))
    assert fired > 150


CLOUD = ROOT / "scenarios/enclose/bouncing-cloud.yaml"


def test_possible_events_have_a_field_of_their_own(saltus):
    result = saltus.json("enclose", CLOUD, "--threads", "1")
    assert [event["name"] for event in result["events"]] == ["bounce", "bounce"]
    assert all("ordinal" not in event for event in result["events"])
    assert [event["ordinal"] for event in result["possible_events"]] == [3, 4, 5, 6]
    summary = saltus("enclose", CLOUD).stdout
    assert "with 2 events and 4 possible" in summary and "not the proved ones" not in summary


def test_always_answers_with_the_exit_code_and_a_witness_that_run_confirms(saltus):
    assert "holds for all" in saltus("enclose", CLOUD, "--always", "h >= 0").stdout
    always = saltus.json("enclose", CLOUD, "--always", "v > -14", code=3)["always"]
    assert always["verdict"] == "fails"
    values = [f"--set={name}={ends[0]}" for name, ends in always["witness"].items()]
    assert saltus.json("run", CLOUD, *values, "--until", always["t"][0])["final"]["v"] <= -14
    assert "'speed'" in saltus("enclose", CLOUD, "--always", "speed < 3", code=2).stderr


# The greatest widths are JuliaReach's. The ranges are from ordinary runs at the corners.
def test_laub_loomis_is_as_narrow_as_published(saltus):
    model = ROOT / "scenarios/enclose/laub-loomis.yaml"
    x4 = saltus.json("enclose", model, "--set", "W=0.01")["final"]["x4"]
    assert inside(Fraction("2.68204"), x4) and inside(Fraction("2.68455"), x4) and width(x4) < 0.003
