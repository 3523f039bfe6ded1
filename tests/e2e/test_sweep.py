"""`saltus sweep` on threads, and `saltus-mpi sweep` on local ranks."""

import contextlib
import math
import os
import pty
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

# Runs of unequal length, some of them ending at a Zeno point.
MIXED = ["--vary", "e=0.3:0.9:25", "--set", "h=[1, 20]", "--random", 8, "--seed", 3]
SLOW = ["--until", 30, "--solver", "cvode-bdf", "--native", "off"]
LONG = ["--vary", "e=0.95:1:400", *SLOW]
ENDLESS = ["--vary", "e=0.95:1:1e9", *SLOW]

# Shared memory between ranks, loopback to mpirun, and no remote launcher.
MPIRUN = [
    *("mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none"),
    *("--mca", "pml", "ob1", "--mca", "btl", "self,vader"),
    *("--mca", "odls_base_sigkill_timeout", "0"),  # no second of grace after a rank has ended
    *("--mca", "oob_tcp_if_include", "lo", "--mca", "plm_rsh_agent", "false"),
]


def read(saltus, name):
    return (saltus.folder / name).read_bytes()


def wait_for_rows(saltus, name):
    path = saltus.folder / name
    saltus.wait_for(lambda: path.exists() and path.read_bytes().count(b"\n") > 3)


def test_a_grid_in_order_with_the_closed_form(saltus, ball):
    flags = ["--vary", "h=5,max(2, 20)", "--vary", "e=0.1:0.5:3", "--max-events", 2]
    saltus("sweep", ball, *flags, "-o", "out.csv")
    rows = saltus.csv("out.csv")
    assert list(rows[0])[:7] == ["run", "h", "e", "status", "t", "mode", "events"]
    assert set(list(rows[0])[7:-1]) == {"final.h", "v", "g", "final.e"}
    assert list(rows[0])[-1] == "warnings"
    assert [row["run"] for row in rows] == list("012345")
    assert [(row["h"], row["e"]) for row in rows] == [
        (h, e) for h in ("5", "20") for e in ("0.1", "0.3", "0.5")
    ]
    for row in rows:
        second_bounce = math.sqrt(2 * float(row["h"]) / 9.81) * (1 + 2 * float(row["e"]))
        assert (row["status"], row["events"]) == ("stopped", "2")
        assert float(row["t"]) == pytest.approx(second_bounce, rel=1e-6)


def test_a_row_is_exactly_what_run_gives(saltus, ball):
    saltus("sweep", ball, "--vary", "e=0.3,0.7,0.9", "-j", 1, "-o", "out.csv")
    alone = saltus.json("run", ball, "--set", "e=0.9")["final"]
    row = saltus.csv("out.csv")[2]
    assert (float(row["h"]), float(row["v"])) == (alone["h"], alone["v"])


def test_cases_from_a_spreadsheet_combine_with_a_list(saltus, ball):
    (saltus.folder / "cases.csv").write_bytes(b"\xef\xbb\xbfh;g\r\n2,5;1\r\n4;2\r\n")
    flags = ["--cases", "cases.csv", "--vary", "v=0,1", "--until", 1]
    saltus("sweep", ball, *flags, "-o", "out.csv")
    heights = [float(row["final.h"]) for row in saltus.csv("out.csv")]
    assert heights == pytest.approx([2, 3, 3, 4])


def test_draws_depend_on_the_seed_and_fill_the_interval(saltus, ball):
    def draws(count, seed):
        flags = ["--set", "h=[2, 3]", "--random", count, "--seed", seed, "--until", 0.1]
        saltus("sweep", ball, *flags, "-o", "out.csv")
        return [float(row["h"]) for row in saltus.csv("out.csv")]

    many = draws(300, 1)
    assert 2 <= min(many) < 2.05 and 2.95 < max(many) <= 3
    assert draws(5, 1) == many[:5]
    assert draws(5, 2) != many[:5]


def test_failing_runs_are_rows(saltus):
    model = saltus.write("""
        parameters: {p: 1}
        states: {x: sqrt(p)}
        flow: {x: x^2}
        run: {until: 1}
        """)
    done = saltus("sweep", model, "--vary", "p=-1,4,0.25", "-o", "out.csv")
    rows = saltus.csv("out.csv")
    assert [row["status"] for row in rows] == ["refused", "failed", "finished"]
    assert rows[0]["x"] == ""
    assert float(rows[1]["t"]) == pytest.approx(0.5, rel=1e-4)
    assert float(rows[2]["x"]) == pytest.approx(1)
    assert "1 finished, 1 failed, 1 refused" in done.stderr


@pytest.mark.parametrize("solver", ["auto", "cvode-bdf"])
def test_the_bytes_do_not_depend_on_the_threads(saltus, ball, solver):
    texts = {
        saltus("sweep", ball, *MIXED, "--solver", solver, "-j", threads, "-o", "-").stdout
        for threads in (1, 2, 7)
    }
    (text,) = texts
    assert ",zeno," in text and ",finished," in text


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "nothing to vary"),
        ("--vary ee=1,2", "did you mean 'e'"),
        ("--vary e", "NAME=FROM:TO:COUNT"),
        ("--vary e=0:1", "FROM:TO:COUNT"),
        ("--vary e=0:0.1:1", "COUNT"),
        ("--vary e=0:1:0.1", "COUNT"),
        ("--vary e=1,,2", "missing"),
        ("--vary e=[1,2]", "--random"),
        ("--vary e=1,2 --vary e=3,4", "twice"),
        ("--vary e=1,2 --set e=3", "is varied"),
        ("--vary e=0:1:1e6 --vary g=0:1:1e6", "limit"),
        ("--random 5", "no interval"),
        ("--vary e=1,2 --seed 5", "needs --random"),
        ("--vary e=1,2 -j 0", "--threads"),
        ("--vary e=1,2 --solver taylor --locator sundials", "root finding"),
        ("--cases out.csv", "would overwrite"),
        ("--vary e=1,2 --resume", "is missing"),
    ],
)
def test_a_refused_sweep_leaves_the_file_alone(saltus, ball, words, expected):
    older = saltus.write("e\n0.5\n", "out.csv")
    assert expected in saltus("sweep", ball, *words.split(), "-o", "out.csv", code=2).stderr
    assert older.read_text() == "e\n0.5\n"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_resume_after_a_signal(saltus, ball, number):
    with saltus.start("sweep", ball, *LONG, "-j", 2, "-o", "out.csv") as process:
        wait_for_rows(saltus, "out.csv")
        process.send_signal(number)
        assert process.wait(20) == (130 if number == signal.SIGINT else -number)
    cut = read(saltus, "out.csv")
    assert number == signal.SIGKILL or cut.endswith(b"\n")
    saltus("sweep", ball, *LONG, "-j", 3, "-o", "out.csv", "--resume")
    assert len(cut) < len(read(saltus, "out.csv"))
    assert read(saltus, "out.csv").decode() == saltus("sweep", ball, *LONG, "-o", "-").stdout


def test_resume_from_any_cut(saltus, ball):
    command = ["sweep", ball, *MIXED, "-o", "out.csv", "--resume"]
    saltus(*command)
    whole = read(saltus, "out.csv")
    header = whole.index(b"\n") + 1
    cuts = [whole[:size] for size in (0, 5, header, 1000, -1, None)]
    for cut in [*cuts, whole[:1000] + bytes(50) + whole[1050:2000]]:
        (saltus.folder / "out.csv").write_bytes(cut)
        saltus(*command)
        assert read(saltus, "out.csv") == whole


def test_resume_refuses_any_change(saltus, ball):
    saltus.write("h\n1\n2\n", "cases.csv")
    command = ["sweep", ball, "--cases", "cases.csv", "-o", "out.csv", "--resume"]
    saltus(*command)
    whole = read(saltus, "out.csv")
    for flags in (["--until", 6], ["--locator", "brent"], ["--vary", "e=0.5"], ["--set", "g=9"]):
        assert "has changed" in saltus(*command, *flags, code=2).stderr
    edits = [
        ("cases.csv", "2", "3", "has changed"),
        ("ball.yaml", "0.8", "0.7", "has changed"),
        ("out.csv", "\n1,2,", "\n1,3,", "line 3"),
        ("out.csv.resume", "sweep 1", "sweep 2", "newer format"),
    ]
    for name, old, new, expected in edits:
        text = read(saltus, name).decode()
        saltus.write(text.replace(old, new), name)
        assert expected in saltus(*command, code=2).stderr
        saltus.write(text, name)
    assert read(saltus, "out.csv") == whole


def test_a_failed_write_is_set_aside_and_can_be_resumed(saltus, ball):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    command = ["sweep", ball, *MIXED, "--native", "off", "-o"]
    assert "out.csv.partial" in saltus(*command, "out.csv", code=1, preexec_fn=small_disk).stderr
    assert not (saltus.folder / "out.csv").exists()
    saltus(*command, "out.csv", "--resume")
    assert read(saltus, "out.csv").decode() == saltus(*command, "-").stdout
    assert not (saltus.folder / "out.csv.partial").exists()


def test_progress_on_a_terminal_and_one_writer_at_a_time(saltus, ball):
    command = ["sweep", ball, *ENDLESS, "-j", 1, "-o", "out.csv"]
    ours, theirs = pty.openpty()
    with saltus.start(*command, stderr=theirs):
        os.close(theirs)
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 200)
        assert b"of 1000000000 runs" in shown
        assert "another sweep" in saltus(*command, code=1).stderr
    os.close(ours)


@pytest.fixture
def mpi(saltus):
    """Starts saltus-mpi on so many ranks."""
    program = saltus.program.with_name("saltus-mpi")
    if not program.exists() or not shutil.which("mpirun"):
        pytest.skip("needs Open MPI")

    @contextlib.contextmanager
    def start(ranks, *arguments, through=()):
        # Open MPI itself does not free all its memory.
        env = {**saltus.env, "ASAN_OPTIONS": "detect_leaks=0"}
        command = [*MPIRUN, "-n", *map(str, [ranks, *through, program, "sweep", *arguments])]
        pipes = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=saltus.folder, env=env, **pipes) as process:
            try:
                yield process
            finally:
                process.terminate()

    return start


@pytest.mark.parametrize(("ranks", "threads"), [(1, 1), (2, 1), (3, 2), (2, 16)])
def test_ranks_write_the_same_bytes(saltus, ball, mpi, ranks, threads):
    with mpi(ranks, ball, *MIXED, "-j", threads, "-o", "out.csv") as process:
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 0, errors
    assert read(saltus, "out.csv").decode() == saltus("sweep", ball, *MIXED, "-o", "-").stdout


def test_ranks_report_a_mistake_once(saltus, ball, mpi):
    with mpi(3, ball, "--vary", "ee=1,2", "-o", "out.csv") as process:
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert errors.count("did you mean 'e'") == 1


def test_ranks_that_see_different_files_are_refused(saltus, ball, mpi):
    for rank, gravity in enumerate(["9.81", "1.62"]):
        (saltus.folder / str(rank)).mkdir()
        saltus.write(ball.read_text().replace("9.81", gravity), f"{rank}/ball.yaml")
    flags = ["--vary", "e=0.7,0.8", "-o", saltus.folder / "out.csv"]
    in_own_folder = ["sh", "-c", 'cd "./$OMPI_COMM_WORLD_RANK" && exec "$@"', "sh"]
    with mpi(2, "ball.yaml", *flags, through=in_own_folder) as process:
        assert "same sweep" in process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert not (saltus.folder / "out.csv").exists()


def test_ranks_resume_what_threads_began(saltus, ball, mpi):
    saltus("sweep", ball, *MIXED, "-o", "out.csv")
    whole = read(saltus, "out.csv")
    (saltus.folder / "out.csv").write_bytes(whole[:3000])
    with mpi(2, ball, *MIXED, "-o", "out.csv", "--resume") as process:
        assert "were there already" in process.communicate(timeout=60)[1]
    assert read(saltus, "out.csv") == whole


def test_a_signal_to_one_rank_winds_up_all(saltus, ball, mpi):
    with mpi(3, ball, *ENDLESS, "-o", "out.csv") as process:
        wait_for_rows(saltus, "out.csv")
        ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(ranks[-1]), signal.SIGTERM)
        assert "add --resume" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    rows = saltus.csv("out.csv")
    assert [int(row["run"]) for row in rows] == list(range(len(rows)))
    assert read(saltus, "out.csv").endswith(b"\n")
