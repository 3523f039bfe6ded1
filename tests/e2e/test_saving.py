"""`run --save` and `run --continue`."""

import json
import math
import signal
import subprocess

import pytest

FALL = math.sqrt(2 * 10 / 9.81)


def test_a_run_in_three_parts_through_one_file_is_the_whole_run(saltus, ball):
    whole = saltus.json("run", ball)
    parts = [saltus.json("run", ball, "--until", 2, "--save", "state.json")]
    for until in 4, 7:
        flags = ["--until", until, "--continue", "state.json", "--save", "state.json"]
        parts.append(saltus.json("run", ball, *flags, "-o", "rows.csv"))
    times = [event["t"] for part in parts for event in part["events"]]
    assert times == pytest.approx([FALL, 2.6 * FALL, 3.88 * FALL])
    assert parts[-1]["final"] == pytest.approx(whole["final"])
    assert saltus.csv("rows.csv")[0]["t"] == "4"
    assert json.loads((saltus.folder / "state.json").read_text())


def test_a_state_passes_through_a_pipe_and_its_continuation_is_verified(saltus, ball):
    state = saltus("run", ball, "--until", 2, "--save", "-").stdout
    result = saltus.json("run", ball, "--continue", "-", "--set", "e=0.9", "--verify", input=state)
    assert [event["t"] for event in result["events"]] == pytest.approx([2.6 * FALL, 4.04 * FALL])
    assert result["verify"]["agrees"] and result["verify"]["final_error"] < 1e-6


def test_a_run_that_cannot_go_on_keeps_the_older_state_and_its_other_outputs(saltus):
    model = saltus.write("{states: {x: 1}, flow: {x: x^2}, run: {until: 2}}")
    saltus("run", model, "--until", 0.5, "--save", "state.json")
    older = (saltus.folder / "state.json").read_text()
    flags = ["--continue", "state.json", "--save", "state.json", "-o", "rows.csv"]
    assert "no state to go on from" in saltus("run", model, *flags, code=3).stderr
    assert (saltus.folder / "state.json").read_text() == older
    assert float(saltus.csv("rows.csv")[0]["x"]) == pytest.approx(2)
    assert not list(saltus.folder.glob("*.partial"))


def test_an_interrupted_run_is_saved(saltus):
    model = saltus.write("""
        states: {x: 1, v: 0}
        flow: {x: v, v: -x}
        events: {pass: {crossing: x}}
        run: {until: 1e9, native: off}
        """)
    with saltus.start(
        "run", model, "--json", "--save", "state.json", stdout=subprocess.PIPE
    ) as run:
        text = run.stdout.read(1)
        run.send_signal(signal.SIGINT)
        end = json.loads(text + run.stdout.read())["t"] + 1
        assert run.wait(20) == 130
    result = saltus.json("run", model, "--continue", "state.json", "--until", end)
    assert result["final"]["x"] == pytest.approx(math.cos(end), abs=1e-3)


@pytest.mark.parametrize(
    ("words", "code", "expected"),
    [
        ("ball.yaml --continue absent.json", 1, "cannot read 'absent.json'"),
        ("ball.yaml --continue .", 1, "cannot read '.'"),
        ("ball.yaml --continue empty.json", 2, "empty.json"),
        ("ball.yaml --continue cut.json", 2, "damaged"),
        ("ball.yaml --continue state.json --until 1", 2, "already"),
        ("ball.yaml --continue state.json -o state.json", 2, "would overwrite"),
        ("other.yaml --continue state.json", 2, "state.json"),
    ],
)
def test_a_bad_state_is_refused_and_nothing_is_lost(saltus, ball, words, code, expected):
    saltus("run", ball, "--until", 2, "--save", "state.json")
    state = (saltus.folder / "state.json").read_text()
    saltus.write("", "empty.json")
    saltus.write(state[: len(state) // 2], "cut.json")
    saltus.write("{states: {x: 1}, flow: {x: -x}, run: {until: 9}}", "other.yaml")
    assert expected in saltus("run", *words.split(), "--save", "state.json", code=code).stderr
    assert (saltus.folder / "state.json").read_text() == state
