"""What `saltus run` writes."""

import csv
import io
import json
import math
import subprocess

import pytest

FALL = math.sqrt(2 * 10 / 9.81)
BOUNCES = [FALL, 2.6 * FALL, 3.88 * FALL, 4.904 * FALL]

TWO_SHAPES = """
states: {x: 0}
modes:
  first:
    flow: {x: 1}
    events:
      swap: {when: x >= 1, set: {y: 5}, goto: second}
  second:
    flow: {y: -1}
run: {until: 2, sample: 0.4}
"""

ELASTIC = """
states: {h: 1, v: 0}
flow: {h: v, v: -2}
events:
  bounce: {crossing: h, direction: falling, set: {v: -v}}
run: {until: 4e5}
"""


def test_json_has_the_events_and_the_final_values(saltus, ball):
    result = saltus.json("run", ball)
    assert (result["status"], result["t"], result["mode"]) == ("finished", 7, "main")
    assert [event["t"] for event in result["events"]] == pytest.approx(BOUNCES[:3], rel=1e-6)
    first = result["events"][0]
    assert (first["name"], first["class"], first["from"]) == ("bounce", "SE-S", "main")
    assert first["before"]["v"] == pytest.approx(-9.81 * FALL)
    assert first["after"]["v"] == pytest.approx(0.8 * 9.81 * FALL)
    assert set(result["final"]) == {"h", "v", "g", "e"}
    assert result["stats"]["events"] == 3
    assert result["stats"]["seconds"] > 0


def test_json_summary_differs_only_in_the_list(saltus, ball):
    full = saltus.json("run", ball)
    short = json.loads(saltus("run", ball, "--json=summary").stdout)
    assert set(full) - set(short) == {"events"}
    assert short["final"] == full["final"]


def test_flags_override_the_file_and_may_be_expressions(saltus, ball):
    flags = ["--set", "e=1/2", "--set=h = 20", "--from", "-1", "--until", "g/3"]
    result = saltus.json("run", ball, *flags, "--solver", "cvode-bdf", "--locator", "bisection")
    assert result["t"] == 9.81 / 3
    assert (result["solver"], result["locator"]) == ("cvode-bdf", "bisection")
    assert result["events"][0]["t"] == pytest.approx(math.sqrt(40 / 9.81) - 1, rel=1e-6)
    assert result["final"]["e"] == 0.5


def test_max_events_stops_the_run(saltus, ball):
    result = saltus.json("run", ball, "--max-events", 2)
    assert result["status"] == "stopped"
    assert result["t"] == pytest.approx(BOUNCES[1], rel=1e-6)


def test_csv_and_json_hold_the_same_doubles(saltus, ball):
    events = saltus.json("run", ball, "-o", "rows.csv", "--events", "events.csv")["events"]
    logged = saltus.csv("events.csv")
    assert list(logged[0])[:6] == ["t", "name", "class", "from", "to", "located_by"]
    assert [(float(row["t"]), float(row["v"])) for row in logged] == [
        (event["t"], event["after"]["v"]) for event in events
    ]
    rows = saltus.csv("rows.csv")
    assert len(rows) == 501 + 2 * 3
    at_bounce = [float(row["v"]) for row in rows if float(row["t"]) == events[0]["t"]]
    assert at_bounce == [events[0]["before"]["v"], events[0]["after"]["v"]]


def test_a_cell_is_empty_where_the_mode_lacks_the_variable(saltus):
    result = saltus.json("run", saltus.write(TWO_SHAPES), "-o", "rows.csv")
    shapes = {(row["mode"], row["x"] == "", row["y"] == "") for row in saltus.csv("rows.csv")}
    assert shapes == {("first", False, True), ("second", True, False)}
    swap = result["events"][0]
    assert (list(swap["before"]), list(swap["after"])) == (["x"], ["y"])


def test_names_stay_text(saltus):
    mode, event = "=cmd|' /C calc'!A0", '@a,"b"'
    modes = {mode: {"flow": {"x": 1}, "events": {event: {"when": "x >= 1"}}}}
    model = saltus.write(json.dumps({"states": {"x": 0}, "modes": modes, "run": {"until": 2}}))
    result = saltus.json("run", model, "-orows.csv", "--events", "events.csv")
    assert (result["mode"], result["events"][0]["name"]) == (mode, event)
    assert saltus.csv("rows.csv")[0]["mode"] == "'" + mode
    assert saltus.csv("events.csv")[0]["name"] == "'" + event


def test_values_that_are_not_finite(saltus):
    model = saltus.write("""
        states: {x: 0}
        define: {root: sqrt(x - 5), large: exp(1000 + x)}
        flow: {x: 1}
        run: {until: 1}
        """)
    final = saltus.json("run", model, "-o", "rows.csv")["final"]
    assert (final["root"], final["large"]) == (None, None)
    last = saltus.csv("rows.csv")[-1]
    assert (last["root"], last["large"]) == ("nan", "inf")


def test_a_zeno_run_exits_3_with_all_its_results(saltus, ball):
    result = saltus.json("run", ball, "--until", 20, "--events", "events.csv", code=3)
    assert result["status"] == "zeno"
    assert result["zeno_time"] == pytest.approx(9 * FALL, rel=1e-6)
    assert "bounce" in result["message"]
    assert len(saltus.csv("events.csv")) == len(result["events"])


def test_the_summary_stays_short_and_names_the_methods(saltus):
    methods = ["--solver", "cvode-adams", "--locator", "henon"]
    text = saltus("run", saltus.write(ELASTIC), "--until", 2000, *methods).stdout
    assert len(text.splitlines()) < 20
    for expected in ("finished", "1000 events", "bounce", "SE-S", "cvode-adams", "henon"):
        assert expected in text


def test_every_command_warns_of_a_layer_too_thin_to_resolve(saltus):
    model = saltus.write("""
        parameters: {width: 1e-30}
        states: {v: 2}
        flow: {v: -v/(abs(v) + width)}
        run: {until: 1}
    """)
    words = "turns within 1e-30 of 'v'"
    assert words in saltus.json("run", model)["warning"]
    for command in ["run"], ["check"], ["compare"], ["sweep", "--vary", "v=2,3", "-o", "out.csv"]:
        assert saltus(*command, model).stderr.count(words) == 1
    assert saltus("run", model, "--set", "width=1e-9").stderr == ""


def test_standard_input_and_output(saltus, ball):
    text = saltus("run", "-", "-o", "-", "--until", 1, input=ball.read_text()).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert len(rows) == 501
    assert float(rows[-1]["h"]) == pytest.approx(10 - 9.81 / 2)


def test_events_stream_through_less_memory_than_they_fill(saltus):
    if saltus.sanitized:
        pytest.skip("the sanitizers' own memory would be measured")
    flags = ["--json", "--events", "/dev/null", "--native", "off"]
    with saltus.start("run", saltus.write(ELASTIC), *flags, stdout=subprocess.PIPE) as process:
        size = peak = 0
        while block := process.stdout.read(1 << 20):
            size += len(block)
            peak = max(peak, saltus.peak_memory(process))
        assert process.wait(20) == 0
    assert size > 30e6
    assert 0 < peak < 12e6


def test_a_variable_does_not_hide_a_leading_column(saltus):
    model = saltus.write("""
        parameters: {mode: 1, to: 2, modes: 4}
        states: {x: 0}
        flow: {x: mode}
        events: {half: {at: 0.5}}
        run: {until: 1}
    """)
    saltus("run", model, "-o", "out.csv", "--events", "events.csv")
    row = saltus.csv("out.csv")[0]
    assert (row["mode"], row["variable.mode"], row["to"], row["modes"]) == ("main", "1", "2", "4")
    row = saltus.csv("events.csv")[0]
    assert (row["to"], row["variable.to"], row["mode"]) == ("main", "2", "1")
    saltus("sweep", model, "--vary", "mode=5,6", "-o", "sweep.csv")
    row = saltus.csv("sweep.csv")[0]
    assert (row["mode"], row["variable.mode"], row["final.mode"]) == ("main", "5", "5")
