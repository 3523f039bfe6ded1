"""Tests of the package `saltus`. tools/python/test runs them on an installed wheel."""

import warnings
from pathlib import Path

import pytest
import saltus

ROOT = Path(__file__).resolve().parents[2]
FALL = (2 * 10 / 9.81) ** 0.5
BALL = """\
name: ball
parameters: {g: 9.81, e: 0.8}
states: {h: 10, v: 0}
flow: {h: v, v: -g}
events:
  bounce: {when: h <= 0, set: {v: -e*v}, zeno: {stop: true}}
run: {until: 7}
"""


def bounce_times(count, e=0.8):
    return [FALL * (1 + 2 * e * (1 - e**k) / (1 - e)) for k in range(count)]


@pytest.fixture(autouse=True)
def surroundings(tmp_path, monkeypatch):
    """Each test has a folder of its own with ball.yaml, and fails on a warning of Saltus."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SALTUS_ASSERTIONS", "1")
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("ball.yaml").write_text(BALL)
    with warnings.catch_warnings():
        warnings.simplefilter("error", saltus.SaltusWarning)
        yield


@pytest.fixture
def ball():
    return saltus.load("ball.yaml")
