"""Contacts through the program: the other commands, on the manual's examples."""

import re

import pytest
from manual import example


@pytest.mark.parametrize("pause", [0.3, 0.856704, 0.9, 1.5])
def test_a_saved_run_goes_on_as_the_whole_one(saltus, pause):
    wheel = example(saltus, "contacts.md", "wheel")
    whole = saltus.json("run", wheel)
    first = saltus.json("run", wheel, "--until", pause, "--save", "state.json")
    rest = saltus.json("run", wheel, "--continue", "state.json")
    events = first["events"] + rest["events"]
    assert [event["name"] for event in events] == [event["name"] for event in whole["events"]]
    assert [event["t"] for event in events] == pytest.approx([e["t"] for e in whole["events"]])
    assert rest["final"] == pytest.approx(whole["final"])


def test_a_tighter_run_agrees_although_it_follows_more_bounces(saltus):
    wheel = example(saltus, "contacts.md", "wheel")
    assert saltus.json("run", wheel, "--verify", "--rtol", 1e-4)["verify"]["agrees"]
    rows = saltus.json("compare", wheel, "--locators", "henon")["rows"]
    assert [(row["solver"], row["missed"]) for row in rows] == [
        ("cvode-adams", 0),
        ("cvode-bdf", 0),
    ]


def test_check_names_the_contacts(saltus):
    assert (
        "; contacts under[1], under[2],"
        in saltus("check", example(saltus, "contacts.md", "beads")).stdout
    )


def test_the_report_has_the_phases(saltus):
    saltus("run", example(saltus, "contacts.md", "wheel"), "--report", "page.html")
    names = re.search(r'"phaseNames":\s*\[(.*?)\]', (saltus.folder / "page.html").read_text(), re.S)
    assert re.findall(r"\w+", names[1]) == ["open", "slipping", "stuck"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [(["run", "--until", "-1"], "cannot run backward"), (["enclose"], "does not cover 'contacts'")],
)
def test_what_contacts_do_not_admit_is_refused(saltus, words, reason):
    assert (
        reason
        in saltus(words[0], example(saltus, "contacts.md", "wheel"), *words[1:], code=2).stderr
    )


def test_derivatives_go_through_bounces_and_skidding(saltus):
    """It rests at 3*sqrt(2*(y - r)/g), and rolls from vx/(3*mu*g) on, at two thirds of vx."""
    result = saltus.json("run", example(saltus, "contacts.md", "wheel"), "--sensitivity", "y,g,vx")
    close, stick = result["events"][-2:]
    rest, rolls = 3 * (0.8 / 9.81) ** 0.5, 1 / 0.981
    assert close["dt"] == pytest.approx({"y": rest / 0.8, "g": -rest / 19.62, "vx": 0}, abs=1e-9)
    assert stick["dt"] == pytest.approx({"y": 0, "g": -rolls / 9.81, "vx": rolls / 3}, abs=1e-9)
    assert result["sensitivity"]["vx"] == pytest.approx({"y": 0, "g": 0, "vx": 2 / 3}, abs=1e-9)
    assert result["warnings"] == []


def test_the_derivatives_of_the_woodpecker_are_its_differences(saltus):
    command = ["run", saltus.root / "scenarios/woodpecker.yaml", "--until", 0.3, "--rtol", 1e-12]
    values = {"mu": 0.3, "mS": 0.0045, "hM": 0.0058}
    rates = saltus.json(*command, "--sensitivity", ",".join(values))["sensitivity"]
    for name, value in values.items():
        low, high = (
            saltus.json(*command, "--set", f"{name}={value * (1 + side * 1e-6)!r}")["final"]
            for side in (-1, 1)
        )
        for state in ("y", "bird", "wS"):
            difference = (high[state] - low[state]) / (2e-6 * value)
            assert rates[state][name] == pytest.approx(difference, rel=1e-5)


def test_a_derivative_that_lifts_a_resting_body_warns(saltus):
    wheel = example(saltus, "contacts.md", "wheel")
    result = saltus.json("run", wheel, "--set", "y=0.1", "--sensitivity", "y")
    assert [warning["kind"] for warning in result["warnings"]] == ["tie"]
    assert result["sensitivity"]["y"]["y"] == pytest.approx(0)
