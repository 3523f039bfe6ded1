"""Stepping, threads, Ctrl-C and misuse."""

import contextlib
import gc
import math
import os
import pickle
import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import saltus
from conftest import FALL, bounce_times
from pytest import approx

ENDLESS = "states: {x: 1, v: 0}\nflow: {x: v, v: -x}\nrun: {until: 1e12}"


def test_a_controller_meets_its_recurrence():
    sim = saltus.loads("inputs: {u: 0}\nstates: {x: 0}\nflow: {x: u - x}\nrun: {until: 1}").start()
    x = 0
    for k in range(1, 201):
        sim["u"] = 3 * (1 - sim["x"])
        sim.advance(0.01 * k)
        x -= math.expm1(-0.01) * (3 * (1 - x) - x)
    assert (sim.t, sim["x"]) == approx((2, x), abs=1e-9)
    assert sim.result()["x"][-1] == approx(x, abs=1e-2)


def test_setting_tests_conditions_again(ball):
    sim = ball.start()
    sim.advance(1)
    sim.set({"h": -1, "e": 0.5})
    assert (sim.events[0].t, sim.values.v) == approx((1, 9.81 / 2))
    with pytest.raises(saltus.ScenarioError, match="not finite"):
        sim.set({"g": 1, "h": math.nan})
    assert sim["g"] == 9.81


def test_restoring_and_pickling_go_back(ball):
    sim = ball.start(set={"e": 0.5})
    sim.advance(5, to_event=True)
    assert sim.t == approx(FALL)
    kept, twin = sim.save(), pickle.loads(pickle.dumps(sim))
    sim["g"] = 1
    sim.advance(6)
    sim.restore(kept)
    for each in (sim, twin):
        each.advance(3.7)
        assert each.events.times() == approx(bounce_times(3, 0.5)[1:])
    with pytest.raises(saltus.ScenarioError, match="cannot go back"):
        sim.advance(1)


def test_restoring_shows_the_events_that_a_stop_left_waiting():
    events = {"halt": {"at": 1, "stop": True}, "next": {"at": 1}}
    sim = saltus.load({"flow": {}, "events": events, "run": {"until": 2}}).start()
    sim.advance(2)
    with pytest.raises(saltus.ScenarioError):
        sim.restore("{}")
    assert [event.name for event in sim.events] == ["halt"]
    sim.restore(sim.save())
    assert [event.name for event in sim.events] == ["next"]


def test_an_ended_simulation_says_so(ball):
    sim = ball.start()
    assert sim.advance(20) == "stopped"
    assert sim.t == approx(9 * FALL)
    with pytest.raises(saltus.SimulationError, match="stopped"):
        sim.advance(21)


@contextlib.contextmanager
def ctrl_c():
    """The signal comes from a thread, which runs only if the GIL is released."""
    timer = threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        yield
    timer.join()
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_any_command_and_leaves_a_simulation_whole():
    model = saltus.loads(ENDLESS)
    with ctrl_c():
        model.run()
    with ctrl_c():
        model.sweep(vary={"x": [1, 2]}, threads=1)
    sim = model.start()
    with ctrl_c():
        sim.advance(1e12)
    assert sim.t > 0
    sim.advance(sim.t + 1)
    assert sim["x"] == approx(math.cos(sim.t), abs=1e-2)


def test_threads_share_a_model_and_even_a_simulation(ball):
    restitutions = np.linspace(0.7, 0.9, 200)
    sim = ball.start()
    kept = sim.save()

    def work(e):
        sim.restore(kept)
        sim.advance(3)
        return ball.run(set={"e": e}).events[1].t

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, restitutions)) == approx(FALL * (1 + 2 * restitutions))
    assert sim.events.times() == approx([FALL])


def test_objects_are_freed_in_any_order():
    model = saltus.load("ball.yaml")
    sim, result = model.start(set={"h": "10"}), model.run()
    model.cycle = [model.start(), model]
    for height in range(20):
        model.run(set={"h": str(height + 10)})
    del model
    gc.collect()
    sim.advance(2)
    assert (sim.events[0].t, result.events[0].t) == approx((FALL, FALL))


def test_no_argument_crashes_the_interpreter(ball):
    loop = []
    loop.append(loop)
    odd = [
        None,
        True,
        -1,
        0,
        0.5,
        10**400,
        math.nan,
        math.inf,
        1j,
        "",
        "\0",
        "\ud800",
        "{",
        b"h",
        [],
    ]
    odd += [
        [[1, 2]],
        ["h", None],
        {},
        {1: 2},
        {"h": None},
        {"h": []},
        np.ones((2, 2)),
        object(),
        loop,
    ]
    keys = ["until", "set", "times", "from_", "rtol", "solver"]
    keys += ["native", "max_events", "keep", "sensitivity"]
    sim = ball.start()
    calls = [lambda value, key=key: ball.run(**{key: value}) for key in keys]
    calls += [saltus.load, saltus.loads, sim.advance, sim.restore, sim.set, sim.__getitem__]
    calls += [lambda value: sim.set({"h": value}), lambda value: saltus.load({"states": value})]
    warnings.simplefilter("ignore", saltus.SaltusWarning)
    refused = 0
    for call in calls:
        for value in odd:
            try:
                call(value)
            except (TypeError, ValueError, KeyError, OSError, OverflowError, AttributeError):
                refused += 1
    assert refused > 300
    assert ball.run().events[0].t == approx(FALL)
