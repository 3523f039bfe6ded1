"""Full disks, closed pipes, Ctrl-C and lack of memory."""

import json
import os
import re
import resource
import signal
import subprocess
from pathlib import Path

import pytest

ENDLESS = """
states: {x: 1, v: 0}
flow: {x: v, v: -x}
events:
  pass: {crossing: x}
run: {until: 1e9, sample: 2, native: off}
"""


def names(saltus):
    return sorted(path.name for path in saltus.folder.iterdir())


def small_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))


@pytest.mark.parametrize("flag", ["-o", "--report"])
def test_a_failed_write_keeps_the_older_files(saltus, ball, flag):
    older = [saltus.write("old", "large"), saltus.write("old", "events.csv")]
    flags = [flag, "large", "--events", "events.csv", "--json"]
    done = saltus("run", ball, *flags, code=1, preexec_fn=small_disk)
    assert "cannot write 'large'" in done.stderr
    assert "finished" not in done.stdout
    assert [path.read_text() for path in older] == ["old", "old"]
    assert names(saltus) == ["ball.yaml", "events.csv", "large"]


@pytest.mark.parametrize(
    "words", ["run ball.yaml", "run ball.yaml --json", "check ball.yaml", "list", "--help"]
)
def test_a_full_standard_output_fails(saltus, ball, words):
    with open("/dev/full", "w") as full:
        assert "No space left" in saltus(*words.split(), stdout=full, code=1).stderr


def test_a_closed_pipe_ends_an_endless_run(saltus):
    model = saltus.write(ENDLESS)
    flags = ["-o", "-", "--events", "events.csv"]
    with saltus.start("run", model, *flags, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.wait(20) == 1
    assert names(saltus) == [model.name]


@pytest.mark.parametrize("path", ["absent/events.csv", ".", "ball.yaml/events.csv"])
def test_an_unwritable_path_fails_before_the_run(saltus, ball, path):
    done = saltus("run", saltus.write(ENDLESS), "-o", "rows.csv", "--events", path, code=1)
    assert f"cannot write '{path}'" in done.stderr
    assert names(saltus) == ["ball.yaml", "model.yaml"]


def test_a_refused_run_leaves_outputs_alone(saltus, ball):
    older = saltus.write("old", "rows.csv")
    saltus("run", ball, "-o", older, "--solver", "taylor", "--locator", "sundials", code=2)
    assert older.read_text() == "old"


@pytest.mark.parametrize("target", ["model.yaml", "./wind.csv", "soft", "hard"])
def test_an_output_may_not_overwrite_an_input(saltus, target):
    table = saltus.write("t,speed\n0,1\n1,2\n", "wind.csv")
    model = saltus.write("""
        states: {x: 0}
        inputs: {wind: {file: wind.csv, column: speed}}
        flow: {x: wind}
        run: {until: 1}
        """)
    (saltus.folder / "soft").symlink_to(table)
    (saltus.folder / "hard").hardlink_to(model)
    before = (model.read_text(), table.read_text())
    assert "would overwrite" in saltus("run", model, "-o", target, code=2).stderr
    assert (model.read_text(), table.read_text()) == before


def test_an_output_may_not_overwrite_redirected_input(saltus, ball):
    with ball.open() as source:
        saltus("run", "-", "-o", ball, stdin=source, code=2)


@pytest.mark.parametrize("second", ["./rows.csv", "link"])
def test_two_outputs_may_not_share_a_file(saltus, ball, second):
    (saltus.folder / "link").symlink_to("rows.csv")
    done = saltus("run", ball, "-o", "rows.csv", "--events", second, code=2)
    assert "both write" in done.stderr


def test_links_permissions_and_pipes_survive(saltus, ball):
    real = saltus.write("old", "real.csv")
    real.chmod(0o600)
    link, pipe = saltus.folder / "link", saltus.folder / "pipe"
    link.symlink_to("real.csv")
    os.mkfifo(pipe)
    with saltus.start("run", ball, "-o", link, "--events", pipe) as process:
        assert len(pipe.read_text().splitlines()) == 4
        assert process.wait(20) == 0
    assert link.is_symlink() and pipe.is_fifo()
    assert real.stat().st_mode & 0o777 == 0o600
    assert real.read_text().startswith("t,mode,")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_results_so_far(saltus, number):
    flags = ["-o", "rows.csv", "--events", "events.csv", "--json"]
    with saltus.start("run", saltus.write(ENDLESS), *flags, stdout=subprocess.PIPE) as process:
        text = process.stdout.read(1)
        assert not (saltus.folder / "rows.csv").exists()
        process.send_signal(number)
        result = json.loads(text + process.stdout.read())
        assert process.wait(20) == 130
    assert result["status"] == "interrupted"
    assert len(saltus.csv("events.csv")) == len(result["events"]) > 0
    assert 0 <= result["t"] - float(saltus.csv("rows.csv")[-1]["t"]) <= 2
    assert names(saltus) == ["events.csv", "model.yaml", "rows.csv"]


@pytest.fixture(scope="module")
def failing_allocator(tmp_path_factory):
    library = tmp_path_factory.mktemp("allocator") / "failing.so"
    source = Path(__file__).with_name("failing_allocator.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    return library


@pytest.mark.parametrize(
    "words",
    [
        "run ball.yaml --native off -o out --report page.html --set e=0.7",
        "run ball.yaml --native off --events out --json",
        "run ball.yaml --native off --save out",
        "run ball.yaml --native off -o out --times 1,2 --trace log --solver ode23s --verify",
        "sweep ball.yaml --native off --vary e=0.7,0.8 -j 1 -o out",
        "export ball.yaml --native off --set e=0.7 -o out",
    ],
)
def test_any_failed_allocation_is_an_error_or_harmless(saltus, ball, failing_allocator, words):
    if saltus.sanitized:
        pytest.skip("the sanitizers bring their own allocator")
    out = saltus.folder / "out"

    def fail_at(number):
        out.unlink(missing_ok=True)
        env = {"LD_PRELOAD": str(failing_allocator), "FAIL_ALLOCATION": str(number)}
        return saltus(*words.split(), env=env, code=None)

    count = int(re.search(r"allocations: (\d+)", fail_at(0).stderr)[1])
    expected = out.read_bytes()
    failures = 0
    for number in range(1, count + 1, 1 + count // 80):
        done = fail_at(number)
        if done.returncode == 0:
            assert out.read_bytes() == expected, number
        else:
            failures += 1
            assert done.returncode == 1, (number, done.stderr)
            assert not out.exists(), number
    assert failures > 10
