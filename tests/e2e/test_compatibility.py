"""What users built and saved with release 1.0.0 keeps working."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

RELEASE = Path(__file__).with_name("release-1.0.0")
SWEEP = [
    *("sweep", "ball.yaml", "--cases", "cases.csv", "--vary", "e=0.3:0.9:3", "--vary", "v=0,1"),
    *("--set", "h=[5, 20]", "--random", 2, "--seed", 7, "--locator", "brent"),
    *("--max-steps", "1e6", "-o", "results.csv", "--resume"),
]


@pytest.fixture
def old(saltus):
    """Puts the release's files in the test's folder."""
    shutil.copytree(RELEASE, saltus.folder, dirs_exist_ok=True)
    return saltus.folder


def compile_in(folder, *words):
    subprocess.run([os.environ.get("CC", "cc"), "-Iinclude", *words], cwd=folder, check=True)


def assert_same_row(row, expected):
    """A later release may be more exact, but no column may move or change its meaning."""
    assert list(row) == list(expected)
    for name, cell in expected.items():
        if name in ("status", "mode") or not cell:
            assert row[name] == cell
        elif name not in ("events", "bounces") or expected["mode"] == "flight":
            assert float(row[name]) == pytest.approx(float(cell), abs=1e-6), name


def test_a_program_and_its_plugins_run_on_this_library(saltus, old):
    if saltus.sanitized:
        pytest.skip("the program would have to be built with the sanitizers too")
    for plugin in "heun", "ridders":
        compile_in(old, "-shared", "-fPIC", f"{plugin}.c", "-lm", "-o", f"{plugin}.so")
    build = saltus.program.parent
    compile_in(old, "program.c", build / "libsaltus.so.1", f"-Wl,-rpath,{build}", "-o", "program")
    command = ["./program", "ball.yaml", "./heun.so", "./ridders.so"]
    printed = subprocess.run(command, cwd=old, env=saltus.env, capture_output=True, text=True)
    assert printed.stdout == (old / "program.txt").read_text()
    assert printed.returncode == 0


def test_every_function_is_still_exported(saltus):
    headers = "".join(path.read_text() for path in (RELEASE / "include/saltus").iterdir())
    declared = set(re.findall(r"^SALTUS_API [^;(]*?(\w+)\(", headers, re.MULTILINE))
    command = ["nm", "-D", "--defined-only", "-j", saltus.program.with_name("libsaltus.so.1")]
    assert len(declared) > 30
    assert declared <= set(subprocess.check_output(command, text=True).split())


def test_a_scenario_means_what_it_meant(saltus, old):
    result = saltus.json("run", "ball.yaml")
    assert [event["t"] for event in result["events"]] == pytest.approx([2, 5.2])
    assert result["final"]["drag"] == pytest.approx(1.7 * (12.8 - 18))
    assert result["warnings"] == []


def test_a_finished_sweep_is_left_as_it_is(saltus, old):
    assert saltus(*SWEEP).stderr == ""
    assert (old / "results.csv").read_bytes() == (RELEASE / "results.csv").read_bytes()


@pytest.mark.parametrize("lines", [1, 8])
def test_a_sweep_that_was_cut_short_is_completed_in_its_own_columns(saltus, old, lines):
    expected = saltus.csv("results.csv")
    whole = (old / "results.csv").read_text().splitlines(keepends=True)
    kept = "".join(whole[:lines])
    (old / "results.csv").write_text(kept + whole[lines][:20])
    assert "two versions" in saltus(*SWEEP).stderr
    assert (old / "results.csv").read_text().startswith(kept)
    for row, old_row in zip(saltus.csv("results.csv"), expected, strict=True):
        assert_same_row(row, old_row)


def test_a_new_sweep_only_adds_a_column_at_the_end(saltus, old):
    expected = saltus.csv("results.csv")
    saltus(*SWEEP[:-1])
    for row, old_row in zip(saltus.csv("results.csv"), expected, strict=True):
        assert row.popitem() == ("warnings", "0")
        assert_same_row(row, old_row)


def test_the_version_in_the_resume_file_does_not_bar_the_way(saltus, old):
    saltus(*SWEEP[:-1])
    whole = (old / "results.csv").read_bytes()
    stamp = old / "results.csv.resume"
    stamp.write_text(re.sub(r"version \w+", "version 0123456789abcdef", stamp.read_text()))
    (old / "results.csv").write_bytes(whole[:500])
    assert "another release" in saltus(*SWEEP).stderr
    assert (old / "results.csv").read_bytes() == whole
    assert "has changed" in saltus(*SWEEP, "--until", 6, code=2).stderr
