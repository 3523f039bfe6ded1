"""The example plugin, built as a stranger would build it: against the installed header alone."""

import os
import shutil
import subprocess

import pytest
from conftest import PROGRAM, ROOT

BALL = ROOT / "scenarios" / "bouncing-ball.yaml"


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    """A folder with ridders.so, and future.so for a later version of the interface."""
    folder = tmp_path_factory.mktemp("plugins")
    prefix = folder / "prefix"
    subprocess.run(["cmake", "--install", PROGRAM.parent, "--prefix", prefix], check=True)
    header = folder / "include" / "saltus" / "plugin.h"
    header.parent.mkdir(parents=True)
    shutil.copy(prefix / "include" / "saltus" / "plugin.h", header)
    shutil.rmtree(prefix)
    shutil.copy(ROOT / "examples" / "plugin" / "ridders.c", folder)
    compiler = os.environ.get("CC", "cc")
    command = [compiler, "-shared", "-fPIC", "-O2", "-Wall", "-Werror", "-Iinclude", "ridders.c"]
    subprocess.run(
        [*command, "-lm", "-Wl,--no-undefined", "-o", "ridders.so"], cwd=folder, check=True
    )

    header.write_text(header.read_text().replace("PLUGIN_VERSION 1", "PLUGIN_VERSION 2"))
    (folder / "later").mkdir()
    subprocess.run([*command, "-lm", "-o", "later/future.so"], cwd=folder, check=True)
    return folder


def test_the_example_competes_in_compare(saltus, plugins):
    shutil.copy(plugins / "ridders.so", saltus.folder)
    result = saltus.json("compare", BALL, "--solvers", "ode45", "--locators", "henon,./ridders.so")
    row = result["rows"][1]
    assert "ridders" in row["locator"]
    assert (row["status"], row["events"], row["missed"], row["spurious"]) == ("finished", 13, 0, 0)
    assert row["max_time_error"] < 1e-11


def test_a_scenario_may_name_it_from_the_plugin_path(saltus, plugins):
    model = saltus.write(BALL.read_text().replace("until: 20", "until: 20, locator: ridders"))
    env = {"SALTUS_PLUGIN_PATH": str(plugins)}
    events = saltus.json("run", model, env=env)["events"]
    assert [event["located_by"] for event in events] == ["ridders"] * 13
    assert "Ridders' method" in saltus("list", env=env).stdout


def test_a_scenario_may_not_name_it_by_path(saltus, plugins):
    shutil.copy(plugins / "ridders.so", saltus.folder)
    model = saltus.write(BALL.read_text().replace("until: 20", "until: 20, locator: ./ridders.so"))
    message = saltus("run", model, code=2).stderr
    assert "model.yaml:15:" in message
    assert "path" in message


def test_another_version_of_the_interface_is_refused(saltus, plugins):
    done = saltus("run", BALL, "--locator", plugins / "later" / "future.so", code=2)
    assert "version 2 of the plugin interface" in done.stderr
