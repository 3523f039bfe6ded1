"""Flags, help, `check` and `list`, and that the manuals keep up with them."""

import re
import subprocess

import pytest

COMMANDS = ["run", "compare", "enclose", "sweep", "orbit", "fit", "export", "check", "list"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "usage: saltus"),
        ("comapre ball.yaml", "did you mean 'compare'"),
        ("ball.yaml", "saltus run ball.yaml"),
        ("run", "needs a scenario"),
        ("run ball.yaml other.yaml", "one scenario"),
        ("run ball.yaml --untill 3", "did you mean '--until'"),
        ("run ball.yaml -until 3", "did you mean '--until'"),
        ("run ball.yaml --max_step 3", "did you mean '--max-step'"),
        ("run ball.yaml --until", "--until needs a value"),
        ("run ball.yaml -o --json", "--output needs a value"),
        ("run ball.yaml --json=all", "--json=summary"),
        ("run ball.yaml --json summary", "--json=summary"),
        ("run ball.yaml -output rows.csv", "did you mean '--output'"),
        ("run ball.yaml --set e", "NAME=VALUE"),
        ("run ball.yaml --set e=1 g=2", "its own flag"),
        ("run ball.yaml --set e=1 --set e=2", "twice"),
        ("run ball.yaml --set gg=1", "'gg'"),
        ("run ball.yaml --rtol -1", "rtol"),
        ("run ball.yaml --until soon", "soon"),
        ("run ball.yaml --max-events 1.5", "whole number"),
        ("run ball.yaml --max-events -1", "whole number"),
        ("run ball.yaml --locator hennon", "henon"),
        ("run ball.yaml --native maybe", "auto"),
        ("run ball.yaml --plot a.svg --show hh", "did you mean 'h'"),
        ("run ball.yaml -o rows.csv --sample 1e-12", "limit"),
        ("run ball.yaml -o - --json", "standard output"),
        ("check ball.yaml --dot=yes", "takes no value"),
        ("check ball.yaml --solver cvode-bfd", "cvode-bdf"),
        ("list ball.yaml", "takes no file"),
    ],
)
def test_bad_usage_is_explained(saltus, ball, words, expected):
    done = saltus(*words.split(), code=2)
    assert expected in done.stderr
    assert done.stdout == ""
    assert list(saltus.folder.iterdir()) == [ball]


def test_a_missing_scenario_exits_1(saltus):
    assert "absent.yaml" in saltus("run", "absent.yaml", code=1).stderr


def test_version(saltus):
    assert re.fullmatch(r"saltus \d+\.\d+\.\d+\n", saltus("--version").stdout)


def test_check_describes_and_warns(saltus, ball):
    done = saltus("check", ball)
    assert re.search(r"states +h, v", done.stdout)
    assert re.search(r"bounce +SE-S +when h <= 0", done.stdout)
    assert "zeno" in done.stderr


def test_check_refuses_what_only_a_run_would_find(saltus):
    singular = saltus.write("""
        states: {x: 1}
        algebraic: {a: 0, b: 0}
        flow: {x: a}
        equations: [a + b = x, 2*a + 2*b = 1]
        run: {until: 1}
        """)
    assert saltus("check", singular, code=2).stdout == ""


def test_list_shows_methods_and_their_options(saltus):
    text = saltus("list").stdout
    for expected in ("cvode-bdf", "ida", "henon", "sundials", "bisection", ":steps="):
        assert expected in text


def complete(saltus, *words):
    script = """
        source "$1"; shift
        COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _saltus 2>/dev/null; printf '%s\\n' "${COMPREPLY[@]}"
    """
    source = saltus.root / "tools/cli/saltus.bash"
    command = ["bash", "-c", script, "bash", source, saltus.program, *words]
    return set(subprocess.check_output(command, cwd=saltus.folder, text=True).split())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manuals_and_completion_know_every_flag(saltus, command):
    flags = set(re.findall(r"^  (?:-\w, )?(--[\w-]+)", saltus(command, "--help").stdout, re.M))
    assert "--help" in flags
    assert complete(saltus, command, "--") == flags
    docs = saltus.root / "docs"
    man_page = (docs / "saltus.1").read_text().replace("\\-", "-")
    assert flags <= set(re.findall(r"--[\w-]+", man_page))
    pages = {"sweep": "sweeps.md", "enclose": "enclose.md", "export": "fmu.md"}
    own_page = pages.get(command, "analysis.md")
    manual = (docs / "cli.md").read_text() + (docs / own_page).read_text()
    assert flags <= set(re.findall(r"--[\w-]+", manual))


def test_completion_of_commands_methods_and_files(saltus, ball):
    assert complete(saltus, "") == {*COMMANDS, "--help", "--version"}
    assert complete(saltus, "run", "--solver", "cvode") == {"cvode-adams", "cvode-bdf"}
    assert complete(saltus, "compare", "--locators", "henon,sun") == {"henon,sundials"}
    saltus.write("", "ball.csv")
    assert complete(saltus, "run", "ba") == {ball.name}
