"""The benchmarks' ring of cells on NEST or Brian2: spiking.py PACKAGE CELLS DELAY STEP.

The last line of the output is JSON with the processor time of the simulation alone, and the spikes.
"""

import json
import math
import sys
import tempfile
import time
from importlib import import_module

Result = tuple[float, list[tuple[int, float]]]

UNTIL, KICK, HOPS = 5, -0.02, (1, 7, 61)
TAU = 10.0  # milliseconds to the model's unit of time


def drive(cell: int) -> float:
    return 2 + 0.5 * math.sin(cell)


def start(cell: int) -> float:
    return 0.5 + 0.4 * math.cos(3 * cell)


def links(cells: int) -> tuple[list[int], list[int]]:
    sources = [i for i in range(cells) for _ in HOPS]
    return sources, [(i + hop) % cells for i in range(cells) for hop in HOPS]


def on_nest(cells: int, delay: float, step: float) -> Result:
    """With precise spike times. Its delays and refractory times are at least one step."""
    nest, numpy = import_module("nest"), import_module("numpy")
    nest.SetKernelStatus({"resolution": step * TAU})
    wait = max(delay, step) * TAU
    shared = {"E_L": 0.0, "V_th": 1.0, "V_reset": 0.0, "tau_m": TAU, "C_m": TAU, "t_ref": wait}
    group = nest.Create("iaf_psc_delta_ps", cells, shared)
    group.set(I_e=[drive(i) for i in range(cells)], V_m=[start(i) for i in range(cells)])
    sources, targets = (numpy.array(ends) + 1 for ends in links(cells))
    synapse = {"weight": numpy.full(len(sources), KICK), "delay": numpy.full(len(sources), wait)}
    nest.Connect(sources, targets, "one_to_one", synapse)
    recorder = nest.Create("spike_recorder")
    nest.Connect(group, recorder, syn_spec={"delay": wait})
    with nest.RunManager():
        began = time.process_time()
        nest.Run(UNTIL * TAU)
        seconds = time.process_time() - began
    pairs = zip(recorder.events["senders"], recorder.events["times"], strict=True)
    return seconds, [(int(cell) - 1, float(t) / TAU) for cell, t in pairs]


def on_brian2(cells: int, delay: float, step: float) -> Result:
    """As a compiled program of its own, with exact steps between the points of its grid."""
    brian = import_module("brian2")
    tau = TAU * brian.ms
    with tempfile.TemporaryDirectory() as folder:
        brian.set_device("cpp_standalone", directory=folder)
        brian.defaultclock.dt = step * tau
        flow = "dv/dt = (drive - v)/tau : 1" + (" (unless refractory)" if delay else "")
        group = brian.NeuronGroup(
            cells,
            flow + "\ndrive : 1 (constant)",
            threshold="v >= 1",
            reset="v = 0",
            refractory=delay * tau if delay else False,
            method="exact",
        )
        group.drive = [drive(i) for i in range(cells)]
        group.v = [start(i) for i in range(cells)]
        synapses = brian.Synapses(group, group, on_pre=f"v += {KICK}", delay=delay * tau)
        sources, targets = links(cells)
        synapses.connect(i=sources, j=targets)
        monitor = brian.SpikeMonitor(group)
        brian.Network(group, synapses, monitor).run(UNTIL * tau, namespace={"tau": tau})
        # It dates a spike at the start of the step in which the threshold is passed.
        pairs = zip(monitor.i[:], monitor.t[:] / tau + step / 2, strict=True)
        return brian.device._last_run_time, [(int(cell), float(t)) for cell, t in pairs]


if __name__ == "__main__":
    simulate = {"nest": on_nest, "brian2": on_brian2}[sys.argv[1]]
    seconds, spikes = simulate(int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4]))
    print(json.dumps({"seconds": seconds, "spikes": spikes}))
