"""Fixtures of the end-to-end tests, which drive the program in $SALTUS (default build/saltus)."""

import contextlib
import csv
import json
import os
import re
import subprocess
import textwrap
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("SALTUS", ROOT / "build" / "saltus")).resolve()
HAS_ENCLOSE = PROGRAM.with_name("saltus-enclose.so").exists()

BALL = """
name: ball
parameters: {g: 9.81, e: 0.8}
states: {h: 10, v: 0}
flow: {h: v, v: -g}
events:
  bounce: {when: h <= 0, set: {v: -e*v}}
run: {until: 7}
"""


def refuse_constant(name):
    raise ValueError(f"{name} is not JSON")


class Saltus:
    """Runs the program in a test's own folder."""

    def __init__(self, folder):
        self.folder = folder
        self.root = ROOT
        self.program = PROGRAM
        self.env = {**os.environ, "SALTUS_ASSERTIONS": "1"}
        self.sanitized = bool(os.environ.get("SALTUS_SANITIZED"))

    def __call__(self, *arguments, code=0, env=None, **options):
        """Returns the finished process, whose exit code must be `code` unless that is None."""
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 60}
        done = subprocess.run(
            [self.program, *map(str, arguments)],
            cwd=self.folder,
            env={**self.env, **(env or {})},
            encoding="utf-8",
            errors="replace",
            **{**defaults, **options},
        )
        if not HAS_ENCLOSE and "enclose needs FLINT" in (done.stderr or ""):
            pytest.skip("needs FLINT")
        assert code is None or done.returncode == code, done.stderr
        return done

    @contextlib.contextmanager
    def start(self, *arguments, **options):
        """Gives the running process, and kills it at the end if the test has not waited for it."""
        command = [self.program, *map(str, arguments)]
        with subprocess.Popen(command, cwd=self.folder, env=self.env, **options) as process:
            try:
                yield process
            finally:
                process.kill()

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.002)

    @staticmethod
    def peak_memory(process):
        """In bytes, so far; 0 once it has ended. Unlike rusage, this leaves out Python's fork."""
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        return 1024 * int(found[1]) if found else 0

    def json(self, *arguments, **options):
        """Adds --json and parses the output strictly."""
        text = self(*arguments, "--json", **options).stdout
        return json.loads(text, parse_constant=refuse_constant)

    def write(self, text, name="model.yaml"):
        """Writes a file, dedented, and returns its path."""
        path = self.folder / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def csv(self, name):
        """The rows of a CSV file, as dictionaries."""
        with (self.folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, strict=True))


@pytest.fixture
def saltus(tmp_path):
    return Saltus(tmp_path)


@pytest.fixture
def ball(saltus):
    """A ball that bounces three times before the end, and infinitely often before t = 13."""
    return saltus.write(BALL, "ball.yaml")
