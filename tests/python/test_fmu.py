"""FMUs in FMPy and in the FMI Library."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
import saltus
from conftest import BALL, FALL, bounce_times
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu
from pytest import approx

DAE = """
states: {x: 2}
algebraic: {y: 1}
flow: {x: -y}
equations: [y^3 + y = x]
events: {fill: {when: y <= 0.3, set: {x: 2}}}
run: {until: 12}
"""
STRING = """
parameters: {g: 9.81, L: 1}
states: {a: 0, w: 6}
modes:
  taut:
    flow: {a: w, w: -g/L*sin(a)}
    events:
      slack:
        when: L*w^2 + g*cos(a) <= 0
        goto: free
        set: {x: L*sin(a), y: -L*cos(a), u: L*w*cos(a), v: L*w*sin(a)}
  free:
    flow: {x: u, y: v, u: 0, v: -g}
    events:
      jerk:
        when: x^2 + y^2 >= 1.0001*L^2
        goto: taut
        set: {a: "atan2(x, -y)", w: (x*v - y*u)/L^2}
run: {until: 3}
"""
LAG = """
parameters: {k: 1, gain: 2*k}
inputs: {u: 1}
states: {x: 0}
flow: {x: gain*u - x}
run: {until: 2}
"""


@pytest.fixture(params=[2, 3])
def fmi(request):
    return request.param


def export(text, fmi, **flags):
    saltus.loads(text).export("model.fmu", fmi=fmi, **flags)
    return "model.fmu"


class Instance:
    """Either version of FMI, with variables by name."""

    def __init__(self, path, **starts):
        description = fmpy.read_model_description(path)
        self.ports = {each.name: [each.valueReference] for each in description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(fmpy.extract(path, Path.cwd() / str(id(self))), description)
        self.old = description.fmiVersion == "2.0"
        self.start(**starts)

    def start(self, **starts):
        if self.old:
            self.fmu.setupExperiment()
        self.fmu.enterInitializationMode()
        self.set(**starts)
        self.fmu.exitInitializationMode()

    def set(self, **values):
        for name, value in values.items():
            (self.fmu.setReal if self.old else self.fmu.setFloat64)(self.ports[name], [value])

    def __getitem__(self, name):
        return (self.fmu.getReal if self.old else self.fmu.getFloat64)(self.ports[name])[0]

    def advance(self, t):
        self.fmu.doStep(self["time"], t - self["time"])

    def call(self, name, *arguments):
        if self.old:
            name = name.replace("State", "state").replace("deser", "deSer")
        return getattr(self.fmu, name)(*arguments)


@pytest.mark.parametrize("text", [BALL, DAE, STRING], ids=["ball", "dae", "string"])
def test_events_do_not_depend_on_the_communication_step(fmi, text):
    plain = saltus.loads(text).run()
    expected, end = plain.events.times(), plain.summary.t
    assert len(expected) >= 2
    path = export(text, fmi)
    assert validate_fmu(path) == []
    for step in (end / 700, end / 3, end):
        rows = fmpy.simulate_fmu(path, output_interval=step)
        assert rows["count()"][-1] == len(expected)
        assert rows["time()"] == approx(np.append(0, expected)[rows["count()"]], abs=1e-12)
        assert all(np.isfinite(rows[name]).all() for name in rows.dtype.names)
        for name in plain.final.keys() & set(rows.dtype.names):
            assert rows[name][-1] == approx(plain.final[name], abs=1e-12)


def test_start_values_start_time_and_a_stop(fmi):
    path = export(BALL, fmi, set={"e": 0.5})
    rows = fmpy.simulate_fmu(path, start_time=100, stop_time=200, start_values={"h": 40})
    assert rows["time()"][-1] == approx(100 + 3 * 2 * FALL)
    assert rows["time"][-1] < 109


def test_an_importer_of_fmi_3_can_stop_at_each_event():
    options = {"early_return_allowed": True, "use_event_mode": True, "output_interval": 7}
    rows = fmpy.simulate_fmu(export(BALL, 3), **options)
    assert rows["time"][1:-1] == approx(np.repeat(bounce_times(3), 2), abs=1e-12)
    assert rows["v"][1:3] == approx([-9.81 * FALL, 0.8 * 9.81 * FALL])


def test_inputs_parameters_and_independent_instances(fmi):
    path = export(LAG, fmi)
    a, b = Instance(path), Instance(path, k=2, x=4)
    a.advance(1)
    b.advance(1)
    x = 2 * (1 - np.exp(-1))
    assert (a["x"], b["x"]) == approx((x, 4))
    a.set(u=-1, k=3)
    a.advance(5)
    assert (a["gain"], a["x"], b["gain"]) == approx((6, -6 + (x + 6) * np.exp(-4), 4))
    for bad in ({"x": 1}, {"gain": 1}, {"u": np.nan}):
        with pytest.raises(FMICallException):
            a.set(**bad)
    a.fmu.reset()
    a.start()
    a.advance(1)
    assert a["x"] == approx(x)


def test_a_state_can_be_restored_in_another_instance(fmi):
    path = export(BALL, fmi)
    a, b = Instance(path), Instance(path, g=1)
    a.advance(1)
    a.set(e=0.5)
    state = a.call("getFMUState")
    frozen = a.call("serializeFMUState", state)
    a.set(g=2)
    a.advance(9)
    a.call("setFMUState", state)
    b.call("setFMUState", b.call("deserializeFMUState", frozen))
    for each in (a, b):
        each.advance(3)
        assert each["time(bounce)"] == approx(2 * FALL)
    with pytest.raises(FMICallException):
        b.call("deserializeFMUState", frozen[:-9])


def test_a_run_that_fails_is_an_error(fmi, capfd):
    with pytest.raises(FMICallException):
        fmpy.simulate_fmu(export("states: {x: 1}\nflow: {x: x^2}\nrun: {until: 2}", fmi))
    assert "failed: at t = " in capfd.readouterr().out


def test_any_name_is_kept(fmi):
    text = 'name: "<a> & \\"b\\""\nstates: {time: 1, "mode[i in 1..2]": 0, θ: 0}\nrun: {until: 1}\n'
    text += 'flow: {time: 1, "mode[i in 1..2]": i, θ: 3}\nevents: {"50% <#1>": {at: 0.5}}'
    path = export(text, fmi)
    assert validate_fmu(path) == []
    description = fmpy.read_model_description(path)
    assert description.modelName == '<a> & "b"'
    assert {"time", "time_", "mode[2]", "θ", "count(50% <#1>)"} < Instance(path).ports.keys()


def test_units_and_the_modes_of_parts(fmi):
    text = """
    units: {t: s, depth: m, width: m}
    parameters: {depth: 1, width: 2}
    components:
      lamp: {modes: {dark: {flow: {}, events: {press: {at: 0.5, goto: lit}}}, lit: {flow: {}}}}
    parts: {hall: {use: lamp}}
    run: {until: 1}
    """
    path = export(text, fmi)
    assert validate_fmu(path) == []
    variables = {each.name: each for each in fmpy.read_model_description(path).modelVariables}
    assert [variables[name].unit for name in ("time", "width", "count()")] == ["s", "m", None]
    assert variables["hall"].description == "0: dark, 1: lit"
    assert list(fmpy.simulate_fmu(path, output_interval=1)["hall"]) == [0, 1]


def test_the_licences_name_every_library(fmi):
    with zipfile.ZipFile(export(BALL, fmi)) as archive:
        assert archive.testzip() is None
        licences = archive.read("documentation/licenses/license.txt").decode().lower()
        libraries = set(re.findall(r"/lib([a-z]+)", " ".join(archive.namelist())))
    assert {"saltus", "sundials", "yaml"} < libraries
    assert [name for name in libraries if name not in licences] == []


@pytest.mark.skipif("FMILIB" not in os.environ, reason="FMILIB names the FMI Library's prefix")
def test_a_second_importer_needs_nothing_but_the_fmu(fmi):
    library = Path(os.environ["FMILIB"], "lib/libfmilib_shared.so")
    command = [
        sys.executable,
        Path(__file__).with_name("fmi_library.py"),
        library,
        export(BALL, fmi),
    ]
    found = json.loads(subprocess.check_output(command))
    assert found["times"] == approx(bounce_times(3), abs=1e-12)
    ours = [
        path for path in found["loaded"] if re.search("/lib(saltus|sundials|yaml|klu|amd)", path)
    ]
    assert len(ours) >= 7
    assert all("unpacked % here" in path for path in ours)
