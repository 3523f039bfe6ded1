"""Loading, running, and the other commands."""

import copy
import math
import pickle
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
import saltus
from conftest import BALL, FALL, bounce_times
from pytest import approx

DECAYS = """
parameters: {N: 2, "k[i in 1..N]": i}
states: {"x[i in 1..N]": 1}
flow: {"x[i in 1..N]": "-k[i]*x[i]"}
run: {until: 1}
"""


def test_a_run_gives_arrays_events_and_the_fields_of_its_json(ball):
    result = ball.run(until=5, set={"e": 0.7})
    assert (result.status, result.summary.t, result.stats.events) == ("finished", 5, 3)
    assert result.events.times("bounce") == approx(bounce_times(3, 0.7), abs=1e-12)
    assert result.events[-1].after.v == approx(0.7**3 * 9.81 * FALL)
    assert (result.events[0].from_, result.events[0]["class"]) == ("main", "SE-S")
    falling = result.t < FALL - 1e-9
    assert result["h"][falling] == approx(10 - 9.81 / 2 * result.t[falling] ** 2)
    assert result.final["h"] == result["h"][-1]
    assert ball.run().final.e == 0.8


@pytest.mark.parametrize(
    "flags",
    [
        {},
        {"times": [3, 1, 2], "set": {"e": np.float32(0.5), "h": "2*g"}, "from_": 0.5},
        {"until": "40/g", "solver": "cvode-bdf", "rtol": 1e-6, "native": False, "max_events": 1},
        {"until": -1, "atol": {"h": 1e-12}, "set": {"g": (9, 10)}},
        {"sensitivity": ["g", "e"]},
    ],
)
def test_the_library_and_the_program_agree(ball, flags):
    direct, called = ball.run(**flags), ball.run(**flags, trace="trace.csv")
    assert Path("trace.csv").exists()
    assert direct.events == called.events
    assert direct.final == called.final
    pandas.testing.assert_frame_equal(direct.to_pandas(), called.to_pandas(), check_like=True)


def test_sensitivities_meet_their_closed_forms(ball):
    result = ball.run(until=2, times=[1], sensitivity="g,h")
    assert result.events[0].dt == approx({"g": -FALL / 2 / 9.81, "h": FALL / 20})
    assert (result["d(h)/d(g)"][0], result["d(v)/d(g)"][0]) == approx((-0.5, -1))
    assert saltus.loads(DECAYS).run(lyapunov=True, until=50).lyapunov == approx([-1, -2], abs=0.1)


def test_arrays_come_side_by_side_and_sizes_can_be_set():
    model = saltus.loads(DECAYS)
    result = model.run(set={"N": 12, "k[2]": 0}, times=[0, 1])
    expected = np.exp([-1, 0, *range(-3, -13, -1)])
    assert result["x"][1] == approx(expected, abs=1e-8)
    assert result.final["x"] == approx(expected, abs=1e-8)
    kept = model.run(set={"k": np.array([3, 4])}, keep=["x[2]"], times=[1])
    assert list(kept.columns) == ["t", "mode", "x[2]"]
    assert kept["x[2]"] == approx([math.exp(-4)])


def test_a_dictionary_keeps_any_text():
    name = '-"odd": {name}, # 𝛼 <b>\nand a second line'
    model = saltus.load(
        {
            "description": name,
            "inputs": {"u": {"points": np.array([[0, 0], [2, 4]])}},
            "states": {"mode": 0},
            "modes": {"=1": {"flow": {"mode": "max(u, 0)"}}},
            "events": {"a, b: <i>": {"at": [1, 1.5]}},
            "run": {"until": np.int64(2), "sliding": False},
        }
    )
    assert saltus.loads(model.to_yaml()).description == model.description == name
    for result in (model.run(), model.run(verify=True)):
        assert result["mode"][-1] == approx(4)
        assert set(result["run.mode"]) == {"=1"}
        assert "a, b: <i>" in "".join(ElementTree.fromstring(result._repr_html_()).itertext())


def test_cases_may_have_labels():
    model = saltus.loads("{states: {x: 0}, flow: {x: 1}, run: {until: 1}}")
    rows = model.sweep(cases={"design": ["low, old", "high"], "x": [1, 2]})
    assert list(rows["design"]) == ["low, old", "high"]
    assert rows["final.x"] == approx([2, 3])


def test_a_model_keeps_its_files_through_pickling():
    Path("u.csv").write_bytes("t;u\n0;0\n2;4,0\n".encode("utf-16"))
    Path("part.yaml").write_text("states: {y: 0}\nflow: {y: 1}")
    Path("m.yaml").write_text(
        "inputs: {u: {file: u.csv}}\nstates: {x: 0}\nflow: {x: u + p.y - t}\nrun: {until: 2}\n"
        "components: {clock: {file: part.yaml}}\nparts: {p: {use: clock}}"
    )
    frozen = pickle.dumps(saltus.load(Path("m.yaml")))
    Path("u.csv").unlink()
    Path("part.yaml").unlink()
    Path("m.yaml").write_text("changed")
    model = pickle.loads(frozen)
    assert pickle.loads(pickle.dumps(model.run())).final.x == approx(4)
    assert model.sweep(vary={"x": [0, 1]})["final.x"] == approx([4, 5])
    model.export("m.fmu")


def test_bad_input_is_named(ball):
    with pytest.raises(saltus.ScenarioError, match=r"^typo.yaml:4:18: unknown name 'gg'"):
        saltus.loads(BALL.replace("v: -g", "v: -gg"), "typo.yaml")
    with pytest.raises(FileNotFoundError):
        saltus.load("absent.yaml")
    for command in (ball.run, ball.start, ball.compare, ball.enclose):
        with pytest.raises(TypeError, match="did you mean 'until'"):
            command(untill=1)
        with pytest.raises(saltus.ScenarioError, match="'ee'"):
            command(set={"ee": 1})
    with pytest.raises(saltus.ScenarioError, match="t = 8"):
        ball.run(times=[8])
    with pytest.raises(MemoryError, match="sample"):
        ball.run(sample=1e-13)
    with pytest.raises(saltus.ScenarioError, match="ball.yaml"):
        ball.run(output="ball.yaml")
    with pytest.raises(KeyError, match="did you mean 'mode'"):
        ball.run()["mod"]


def test_a_run_that_cannot_go_on_warns_at_the_callers_line():
    model = saltus.loads("states: {x: 1}\nflow: {x: x^2}\nrun: {until: 2}")
    for flags in ({}, {"events": "events.csv"}):
        with pytest.warns(saltus.SaltusWarning, match="t = (1|0.9999)") as caught:
            result = model.run(**flags)
        assert (result.status, caught[-1].filename) == ("failed", __file__)


def test_the_engines_doubts_are_warnings():
    touch = (
        "states: {x: 0, v: 1}\nflow: {x: v, v: -x}\nevents: {top: {when: x >= 1}}\nrun: {until: 3}"
    )
    with pytest.warns(saltus.SaltusWarning) as caught:
        result = saltus.loads(touch).run()
    assert [str(w.message) for w in caught] == [w.message for w in result.warnings]


def test_compare(ball):
    table = ball.compare(solvers=["ode45"], locators=["henon", "bisection"]).to_pandas()
    assert table[["locator", "events", "missed"]].values.tolist() == [
        ["henon", 3, 0],
        ["bisection", 3, 0],
    ]


def test_sweeps_take_arrays_of_any_length_and_tables(ball):
    heights = np.linspace(6, 10, 8000)  # more than a command line holds
    result = ball.sweep(vary={"h": heights}, until=1)
    assert np.array_equal(result["h"], heights)
    assert result["final.h"] == approx(heights - 9.81 / 2)
    cases = pandas.DataFrame({"g": [1, 2], "v": [3, 4]})
    result = ball.sweep(cases=cases, vary={"h": "0.5:1:2"}, until=1, output="kept.csv")
    assert result["final.h"] == approx([3, 3.5, 3.5, 4])
    assert list(pandas.read_csv("kept.csv").status) == list(result["status"]) == 4 * ["finished"]


def test_a_sweep_gives_a_row_for_each_firing(ball):
    result = ball.sweep(vary={"e": [0.8, 0.9]}, section="bounce", skip=1, until=5)
    assert result.t == approx([2.6 * FALL, 2.8 * FALL])


def test_a_fit_takes_tables_and_targets(ball):
    t = np.array([0.5, 1, 2, 2.5])
    rise = 0.6 * 9.81 * FALL * (t - FALL) - 9.81 / 2 * (t - FALL) ** 2
    table = pandas.DataFrame({"h": np.where(t < FALL, 10 - 9.81 / 2 * t**2, rise), "t": t})
    late = {"t": [1.2, 3], "v": [-1.2 * 9.81, np.nan]}
    result = ball.fit(
        free={"g": None, "e": (0.5, 1)}, data=[table.set_index("t"), late], set={"g": 9}
    )
    assert result.estimates == approx({"g": 9.81, "e": 0.6})
    assert result["fitted"] == approx(result["observed"])
    assert len(result.plot().lines) == 2
    aimed = ball.fit(free=["h", "v"], target=["h = 9", "v = 0"], until=1)
    assert aimed.estimates == approx({"h": 9 - 9.81 / 2, "v": 9.81})
    with pytest.raises(TypeError, match="timedelta"):
        ball.fit(free="g", data={"t": pandas.to_timedelta([1], "s"), "h": [1]})


def test_an_orbit_and_its_branch():
    kicked = "parameters: {k: 1}\nstates: {x: 0}\nflow: {x: -k*x}\nrun: {until: 3}\n"
    model = saltus.loads(kicked + "events: {kick: {every: 1, set: {x: x + 1}}}")
    orbit = model.orbit(section="kick", settle=False)
    assert (orbit.point.x, orbit.multipliers[0][0]) == approx((1 / (1 - 1 / math.e), 1 / math.e))
    branch = model.orbit("kick", follow={"k": (1, 2)})
    assert branch["x"] == approx(1 / (1 - np.exp(-branch["k"])))
    assert branch.plot().get_xlabel() == "k"


def test_proved_bounds_are_rounded_outward(ball):
    result = ball.enclose(until=1, sample=0.5)
    exact = 10 - Fraction(981, 200)
    for low, high in (result.final.h, (result["h_lo"][-1], result["h_hi"][-1])):
        assert Fraction(low) < exact < Fraction(high) < Fraction(low) + Fraction(1, 10**14)
    assert copy.deepcopy(result).final.h.text == result.final.h.text
    wide = ball.enclose(until=2, set={"h": (9.9, 10.1)})
    assert wide.status == "proved" and FALL in wide.events[0].t and 1.4 not in wide.events[0].t


def test_results_show_themselves(ball):
    result = ball.run(sample=1e-4)
    page = ElementTree.fromstring(result._repr_html_())
    assert len(page.findall(".//path")) == 2 and len(result._repr_html_()) < 40_000
    assert repr(result) == "<run of ball: finished, 3 events, 70007 rows>"
    assert [line.get_label() for line in result.plot().lines] == ["h", "v"]
    assert np.array_equal(result.plot("v", x="h").lines[0].get_xdata(), result["h"])
    assert ball.sweep(vary={"e": [0.8, 0.9]}).plot().get_xlabel() == "e"
    assert "bounce" in ball.check()
