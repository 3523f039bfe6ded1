"""Arrays and parts in every command, and the outputs that keep them small."""

import math
import textwrap

import pytest

ROOM = """
    parameters: {low: 19, high: 21}
    inputs: {outside: 5}
    states: {T: 20}
    modes:
      idle: {flow: {T: outside - T}, events: {cold: {when: T <= low, goto: heating}}}
      heating:
        flow: {T: outside - T + 30}
        events: {warm: {when: T >= high, goto: idle}, late: {when: T > 0, delay: 0.1}}
"""
HOUSE = """
    components:
      floor: {file: parts/floor.yaml}
    parts:
      up: {use: floor}
    outputs: {starts: 0}
    events:
      count: {after: up.room.cold, set: {starts: starts + 1}}
    run: {until: 0.3, rtol: 1e-11, atol: 1e-13}
"""
FLOOR = """
    components: {room: {file: room.yaml}}
    parts:
      room[i in 1..2]: {use: room, with: {low: 20 - i}}
"""
COLD = [math.log(15 / 14), math.log(15 / 13)]
WARM = COLD[0] + math.log(16 / 14)
EVENTS = [
    ("up.room[1].cold", COLD[0]),
    ("count", COLD[0]),
    ("up.room[2].cold", COLD[1]),
    ("count", COLD[1]),
    ("up.room[1].late", COLD[0] + 0.1),
    ("up.room[1].warm", WARM),
    ("up.room[2].late", COLD[1] + 0.1),
]
MODES = {"up.room[1]": "idle", "up.room[2]": "heating"}


@pytest.fixture
def house(saltus):
    (saltus.folder / "parts").mkdir()
    saltus.write(ROOM, "parts/room.yaml")
    saltus.write(FLOOR, "parts/floor.yaml")
    return saltus.write(HOUSE, "house.yaml")


def expect_events(events, wanted, time=lambda t: t):
    assert [event["name"] for event in events] == [name for name, _ in wanted]
    assert [time(event["t"]) for event in events] == pytest.approx([t for _, t in wanted], abs=1e-9)


def test_components_are_read_beside_the_file_that_names_them(saltus, house):
    result = saltus.json("run", house, "--verify")
    expect_events(result["events"], EVENTS)
    assert result["modes"] == MODES
    assert "in idle, goto heating" in saltus("check", house).stdout
    assert 'label="up.room[2].heating"' in saltus("check", house, "--dot").stdout


def test_enclose_proves_parts(saltus, house):
    proof = saltus.json("enclose", house, "--show", "up.room.T", "-o", "bounds.csv")
    expect_events(proof["events"], EVENTS, lambda bounds: float(bounds[0]))
    assert proof["modes"] == MODES
    assert list(proof["final"]) == ["up.room[1].T", "up.room[2].T"]
    assert len(saltus.csv("bounds.csv")[0]) == 3 + 4


def test_a_saved_run_keeps_the_modes_and_delays_of_parts(saltus, house):
    saltus("run", house, "--until", 0.15, "--save", "state.json")
    expect_events(saltus.json("run", house, "--continue", "state.json")["events"], EVENTS[4:])


def test_event_times_of_parts_have_derivatives(saltus, house):
    first = saltus.json("run", house, "--sensitivity", "up.room[1].low")["events"][0]
    assert first["dt"]["up.room[1].low"] == pytest.approx(-1 / 14)


def test_set_wins_over_with_and_reaches_every_part(saltus, house):
    events = saltus.json("run", house, "--set", "up.room.low=17")["events"]
    assert [event["t"] for event in events[:4]] == pytest.approx([math.log(15 / 12)] * 4)


def test_a_fault_in_a_component_is_given_once_at_its_own_line(saltus, house):
    saltus.write(ROOM.replace("T + 30", "T + power"), "parts/room.yaml")
    message = saltus("check", house, code=2).stderr
    assert message.count("room.yaml:") == 1
    assert "parts/room.yaml:7:29: unknown name 'power' (in up.room[1])" in message


def test_a_cycle_of_files_is_refused(saltus, house):
    back = "components: {house: {file: ../parts/../house.yaml}}\n"
    saltus.write(back + textwrap.dedent(ROOM), "parts/room.yaml")
    message = saltus("check", house, code=2).stderr
    assert "parts/room.yaml:1:" in message
    assert "cycle" in message


def test_show_chooses_the_columns_of_a_run(saltus, house):
    shown = ["starts", "up.room[1].T", "up.room[2].T"]
    files = ["-o", "rows.csv", "--events", "events.csv"]
    whole = saltus.json("run", house, *files)
    rows, events = saltus.csv("rows.csv"), saltus.csv("events.csv")
    result = saltus.json("run", house, *files, "--show", "starts,up.room.T,up.room[1].T")
    assert result["final"] == {name: whole["final"][name] for name in shown}
    assert list(result["events"][0]["before"]) == shown
    for name, full, fixed in (("rows.csv", rows, 2), ("events.csv", events, 6)):
        keys = [*list(full[0])[:fixed], *shown]
        assert list(saltus.csv(name)[0]) == keys
        assert saltus.csv(name) == [{key: row[key] for key in keys} for row in full]
    saltus("run", house, "--events", "events.csv", "--show", "t")
    assert len(saltus.csv("events.csv")[0]) == 6
    assert "did you mean 'starts'" in saltus("run", house, "--show", "start", code=2).stderr


def test_show_chooses_the_columns_of_a_sweep(saltus, house):
    sweep = ["sweep", house, "--vary", "up.room[2].low=10,18", "-o", "runs.csv"]
    saltus(*sweep, "--show", "starts")
    rows = saltus.csv("runs.csv")
    assert list(rows[0])[-3:] == ["events", "starts", "warnings"]
    assert [row["starts"] for row in rows] == ["1", "2"]
    saltus(*sweep, "--show", "starts", "--resume")
    assert "--show" in saltus(*sweep, "--show", "up", "--resume", code=2).stderr


def test_the_summary_and_check_stay_short(saltus):
    network = saltus.root / "scenarios" / "spiking-network.yaml"
    assert "v[1], ..., v[50]" in saltus("check", network).stdout
    summary = saltus("run", network, "--until", 1).stdout
    assert "never fired" not in summary
    assert "spike[" not in summary


@pytest.mark.parametrize("opening", ["", ">\n    ", "|  # gravity first\n    "])
def test_an_expression_may_hold_comments(saltus, opening):
    model = saltus.write(
        "$schema: saltus.schema.json\nname: >\n  run #1\n  of 2\nstates: {x: 0}\nflow:\n"
        f"  x: {opening}1  # one, (or so\n    # it's not 4\n    + 2  # two\n    + 8 # é\n"
        "run: {until: 1}\n"
    )
    assert saltus.json("run", model)["final"]["x"] == pytest.approx(11)
    assert "run #1 of 2" in saltus("check", model).stdout
