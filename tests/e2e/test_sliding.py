"""Sliding through the program: the other commands, on the manual's examples."""

import math

import pytest
from manual import example


@pytest.mark.parametrize("name", ["shafts", "twisting"])
def test_a_tighter_run_agrees(saltus, name):
    assert saltus.json("run", example(saltus, "sliding.md", name), "--verify")["verify"]["agrees"]


def test_events_name_their_surface(saltus):
    result = saltus.json("run", example(saltus, "sliding.md", "shafts"))
    assert [event["surface"] for event in result["events"]] == ["a - b", "b - c"]


def test_machine_code_changes_no_digit(saltus):
    path = saltus.root / "scenarios/two-clutch-gearbox.yaml"
    on, off = (saltus.json("run", path, "--native", choice) for choice in ("on", "off"))
    assert (on["events"], on["final"]) == (off["events"], off["final"])


@pytest.mark.parametrize(("name", "pause"), [("shafts", 3), ("shafts", 7), ("twisting", 4)])
def test_a_saved_run_goes_on_as_the_whole_one(saltus, name, pause):
    path = example(saltus, "sliding.md", name)
    whole = saltus.json("run", path)
    first = saltus.json("run", path, "--until", pause, "--save", "state.json")
    rest = saltus.json("run", path, "--continue", "state.json")
    events = first["events"] + rest["events"]
    assert [event["t"] for event in events] == pytest.approx([e["t"] for e in whole["events"]])
    assert rest["final"] == pytest.approx(whole["final"], abs=1e-8)


def test_a_chain_of_200_blocks_sticks_until_its_weakest_block_slips(saltus):
    path = saltus.root / "tools/bench/models/friction-chain.yaml"
    events = saltus.json("run", path, "--max-events", 201)["events"]
    assert [(event["name"], event["t"]) for event in events[:200]] == [("slide.begin", 0)] * 200
    weakest = min(1 + 0.5 * math.sin(i**2) for i in range(1, 201))
    assert events[200]["t"] == pytest.approx(weakest / 0.2)
