"""Contacts through the program: the manual's examples, and the other commands."""

import re

import pytest


def examples(saltus):
    """The scenarios of docs/contacts.md by name, each with the output that is shown."""
    text = (saltus.root / "docs/contacts.md").read_text()
    pattern = r"```yaml\n(name: (\w+)\n.*?)```\n\n```console\n[^\n]*\n(.*?)```"
    return {
        name: (saltus.write(scenario, f"{name}.yaml"), shown)
        for scenario, name, shown in re.findall(pattern, text, re.DOTALL)
    }


def test_the_examples_end_as_the_manual_shows(saltus):
    found = examples(saltus)
    assert set(found) == {"wheel", "beads"}
    for path, shown in found.values():
        assert saltus("run", path).stdout.splitlines()[0] == shown.splitlines()[0]


@pytest.mark.parametrize("pause", [0.3, 0.856704, 0.9, 1.5])
def test_a_saved_run_goes_on_as_the_whole_one(saltus, pause):
    wheel = examples(saltus)["wheel"][0]
    whole = saltus.json("run", wheel)
    first = saltus.json("run", wheel, "--until", pause, "--save", "state.json")
    rest = saltus.json("run", wheel, "--continue", "state.json")
    events = first["events"] + rest["events"]
    assert [event["name"] for event in events] == [event["name"] for event in whole["events"]]
    assert [event["t"] for event in events] == pytest.approx([e["t"] for e in whole["events"]])
    assert rest["final"] == pytest.approx(whole["final"])


def test_a_tighter_run_agrees(saltus):
    assert saltus.json("run", examples(saltus)["wheel"][0], "--verify")["verify"]["agrees"]


def test_check_names_the_contacts(saltus):
    assert "; contacts under[1], under[2]," in saltus("check", examples(saltus)["beads"][0]).stdout


def test_the_report_has_the_phases(saltus):
    saltus("run", examples(saltus)["wheel"][0], "--report", "page.html")
    names = re.search(r'"phaseNames":\s*\[(.*?)\]', (saltus.folder / "page.html").read_text(), re.S)
    assert re.findall(r"\w+", names[1]) == ["open", "slipping", "stuck"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [(["run", "--until", "-1"], "cannot run backward"), (["enclose"], "does not cover 'contacts'")],
)
def test_what_contacts_do_not_admit_is_refused(saltus, words, reason):
    assert reason in saltus(words[0], examples(saltus)["wheel"][0], *words[1:], code=2).stderr
