"""Sliding through the program: the manual's examples, and the other commands."""

import math
import re

import pytest


def examples(saltus):
    """The scenarios of docs/sliding.md by name, each with the first line that is shown."""
    text = (saltus.root / "docs/sliding.md").read_text()
    pattern = r"```yaml\n(name: (\w+)\n.*?)```\n\n```console\n[^\n]*\n([^\n]*)"
    return {
        name: (saltus.write(scenario, f"{name}.yaml"), shown)
        for scenario, name, shown in re.findall(pattern, text, re.DOTALL)
    }


def test_the_examples_end_as_the_manual_shows(saltus):
    found = examples(saltus)
    assert set(found) == {"shafts", "twisting"}
    for path, shown in found.values():
        assert saltus("run", path).stdout.splitlines()[0] == shown
        assert saltus.json("run", path, "--verify")["verify"]["agrees"]


def test_events_name_their_surface(saltus):
    result = saltus.json("run", examples(saltus)["shafts"][0])
    assert [event["surface"] for event in result["events"]] == ["a - b", "b - c"]


def test_machine_code_changes_no_digit(saltus):
    path = saltus.root / "scenarios/two-clutch-gearbox.yaml"
    on, off = (saltus.json("run", path, "--native", choice) for choice in ("on", "off"))
    assert (on["events"], on["final"]) == (off["events"], off["final"])


@pytest.mark.parametrize(("name", "pause"), [("shafts", 3), ("shafts", 7), ("twisting", 4)])
def test_a_saved_run_goes_on_as_the_whole_one(saltus, name, pause):
    path = examples(saltus)[name][0]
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
