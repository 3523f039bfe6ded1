"""Follows docs/tutorial.md."""

import re
import subprocess

import pytest

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def steps(saltus):
    """Saves each scenario and runs each command. Yields it, the output shown and the real one."""
    text = (saltus.root / "docs/tutorial.md").read_text()
    env = {**saltus.env, "PATH": f"{saltus.program.parent}:{saltus.env['PATH']}"}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "yaml":
            saltus.write(block, "hatch.yaml")
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, shown = step.split("\n", 1)
            done = subprocess.run(
                command, shell=True, cwd=saltus.folder, env=env, capture_output=True, text=True
            )
            assert done.returncode == (3 if ": zeno at" in shown else 0), done.stderr
            yield command, shown, done.stdout + done.stderr


def headline(output):
    """Its words and its numbers. How deep a Zeno tail is followed is the engine's own affair."""
    line = re.sub(r"after \d\d+ events| on native code", "", output.partition("\n")[0])
    return re.sub(NUMBER, "#", line), [float(number) for number in re.findall(NUMBER, line)]


def test_every_command_ends_as_the_tutorial_shows(saltus):
    done = list(steps(saltus))
    assert len(done) == 8
    for command, shown, real in done:
        (words, numbers), (real_words, real_numbers) = headline(shown), headline(real)
        assert real_words == words, command
        assert real_numbers == pytest.approx(numbers, rel=1e-6), command
