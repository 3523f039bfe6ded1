"""Data files in runs, sweeps, fits and proofs."""

import math
import re
from fractions import Fraction
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs/data.md"
DECAY = "parameters: {k: 1}\nstates: {x: 1}\nflow: {x: -k*x}\nrun: {until: 1}"


def integral(saltus, keys, run):
    return saltus.write(f"inputs: {{u: {{{keys}}}}}\nstates: {{x: 0}}\nflow: {{x: u}}\nrun: {run}")


def test_the_examples_in_the_manual(saltus):
    table, meter, tariff = re.findall(r"```\w+\n(.*?)```", PAGE.read_text(), re.DOTALL)
    saltus.write(table, "meter.csv")
    result = saltus.json("run", saltus.write(meter))
    assert result["final"]["energy"] == pytest.approx(2.5) and result["warnings"] == []
    assert saltus.json("run", saltus.write(tariff))["final"]["cost"] == pytest.approx(11.2)


@pytest.mark.parametrize(
    ("keys", "run", "times"),
    [
        ("", "{from: 1, until: 3}", []),
        ("", "{from: 1, until: 5}", [3]),
        ("", "{until: 2}", [0]),
        ("", "{from: 3, until: 0}", [1]),
        (", outside: hold", "{until: 5}", []),
        (", repeat: 2", "{until: 5}", []),
    ],
)
def test_a_run_outside_the_times_of_a_file_warns(saltus, keys, run, times):
    saltus.write("t,v\n1,1\n3,2\n", "u.csv")
    warnings = saltus.json("run", integral(saltus, "file: u.csv" + keys, run))["warnings"]
    assert [(w["kind"], w["t"]) for w in warnings] == [("data", t) for t in times]


def test_each_run_of_a_sweep_warns_for_itself(saltus):
    saltus.write("t,v\n0,1\n3,1\n", "u.csv")
    model = integral(saltus, "file: u.csv", "{until: 9}\nevents: {full: {when: x > 5, stop: true}}")
    saltus("sweep", model, "--vary", "x=0:4.5:10", "-o", "out.csv")
    warned = [row["warnings"] for row in saltus.csv("out.csv")]
    assert warned[:4] == ["1"] * 4 and warned[5:] == ["0"] * 5


def test_a_trajectory_is_an_input_and_a_list_of_times(saltus, ball):
    first = saltus.json("run", ball, "--until", 3, "--sample", 0.25, "-o", "ball.csv")
    second = saltus.json("run", integral(saltus, "file: ball.csv, column: v", "{until: 3}"))
    rows = saltus.csv("ball.csv")
    assert len(first["events"]) == 1
    assert second["final"]["x"] == pytest.approx(first["final"]["h"] - float(rows[0]["h"]))
    saltus("run", ball, "--until", 3, "--times", "ball.csv", "-o", "again.csv")
    assert {row["t"] for row in saltus.csv("again.csv")} == {row["t"] for row in rows}


@pytest.mark.parametrize(
    ("table", "keys", "area"),
    [
        ("t,v\n0,0.1\n0.3,0.1\n0.3,0.7\n1,0\n", "", Fraction("0.275")),
        ("t,v\n0,0\n0.3,0.100000000000000000003\n", ", repeat: 0.3", None),
        ("t,v\n00:00:00.1,1\n00:00:00.4,0\n", ", repeat: 0.5", Fraction("0.5")),
    ],
)
def test_a_proof_takes_jumps_and_periods_exactly(saltus, table, keys, area):
    area = area or Fraction("0.100000000000000000003") * Fraction(7, 15)
    saltus.write(table, "u.csv")
    model = integral(saltus, "file: u.csv" + keys, "{until: 1}")
    low, high = map(Fraction, saltus.json("enclose", model, "--precision", 128)["final"]["x"])
    assert low <= area <= high and high - low < Fraction(1, 10**26)


def test_labels_of_cases_reach_the_results_and_survive_a_resume(saltus):
    saltus.write(',mode,k (1/s)\n0,"slow, ""old""",1\n1,=fast,2\n', "cases.csv")
    sweep = ["sweep", saltus.write(DECAY), "--cases", "cases.csv", "--vary", "x=1,3"]
    saltus(*sweep, "-o", "out.csv", "--plot", "out.svg")
    rows = saltus.csv("out.csv")
    assert [row["case.mode"] for row in rows] == ['slow, "old"'] * 2 + ["'=fast"] * 2
    assert float(rows[3]["final.x"]) == pytest.approx(3 * math.exp(-2))
    out = saltus.folder / "out.csv"
    whole = out.read_bytes()
    out.write_bytes(whole[:-30])
    saltus(*sweep, "-o", "out.csv", "--resume")
    assert out.read_bytes() == whole


@pytest.mark.parametrize(
    ("table", "cause"), [("kk,x\n1,2\n", "'kk'"), ("what,k\na,1\nb,2\nTotal,3\n", "totals")]
)
def test_a_misspelt_name_and_a_row_of_sums_are_no_labels(saltus, table, cause):
    saltus.write(table, "cases.csv")
    done = saltus("sweep", saltus.write(DECAY), "--cases", "cases.csv", "-o", "-", code=2)
    assert cause in done.stderr


def test_a_fit_reads_a_loggers_file(saltus):
    rows = "".join(f"{i};S1;12:00:0{i};{math.exp(-0.3 * i)}\n" for i in range(5))
    saltus.write(";sensor;clock;x [m]\n" + rows + "5;S1;12:00:05;\nEnd\n", "x.csv")
    fit = saltus.json("fit", saltus.write(DECAY), "--data", "x.csv", "--free", "k")
    assert fit["estimates"]["k"] == pytest.approx(0.3)


def test_a_large_file_is_read_in_pieces(saltus):
    note = '"' + "x" * 500 + "\r\n" + "y" * 500 + '"'
    count = 35000
    rows = "".join(f"{i},{i % 2},{note}\r\n" for i in range(count + 1))
    path = saltus.folder / "u.csv"
    path.write_bytes(f"t,v,note\r\n{rows}".encode("utf-16"))
    assert path.stat().st_size > 64 << 20
    model = integral(saltus, "file: u.csv, column: v", f"{{until: {count}}}")
    assert saltus.json("run", model)["final"]["x"] == pytest.approx(count / 2)
    with path.open("ab") as file:
        file.write("0,0\r\n".encode("utf-16-le"))
    assert f"u.csv:{2 * count + 4}:1: '0' comes after" in saltus("check", model, code=2).stderr
    path.unlink()


def test_a_sweep_says_what_it_replaces_and_keeps_what_was_unfinished(saltus):
    sweep = ["sweep", saltus.write(DECAY), "--vary", "k=1:2:12"]
    out = saltus.folder / "out.csv"
    assert "replacing" not in saltus(*sweep, "-o", out).stderr
    whole = out.read_bytes()
    assert "replacing the earlier results" in saltus(*sweep, "-o", out).stderr
    assert not list(saltus.folder.glob("*.bak*"))
    cuts = {"out.csv.bak": whole[:-3], "out.csv.bak2": b"".join(whole.splitlines(True)[:3])}
    for name, cut in cuts.items():
        out.write_bytes(cut)
        assert f"{name}'" in saltus(*sweep, "-o", out).stderr
    out.unlink()
    (saltus.folder / "out.csv.partial").write_bytes(cuts.setdefault("out.csv.bak3", whole[:200]))
    assert "bak3'" in saltus(*sweep, "-o", out).stderr
    for name, cut in cuts.items():
        assert (saltus.folder / name).read_bytes() == cut
        saltus(*sweep, "-o", name, "--resume")
        assert (saltus.folder / name).read_bytes() == whole == out.read_bytes()
