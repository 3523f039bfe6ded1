"""fmi_library.py LIBRARY FMU: runs the ball in Modelon's FMI Library, in a process without Saltus.

Prints the time of each bounce, and the shared libraries that the process has loaded.
"""

import ctypes
import json
import os
import sys
from ctypes import byref, c_bool, c_double, c_size_t, c_uint, c_void_p
from pathlib import Path

library = ctypes.CDLL(sys.argv[1])
folder = os.path.abspath("unpacked % here").encode()
os.mkdir(folder)
library.fmi_import_allocate_context.restype = c_void_p
context = c_void_p(library.fmi_import_allocate_context(None))
version = library.fmi_import_get_fmi_version(context, sys.argv[2].encode(), folder)


def call(name, *arguments):
    status = getattr(library, f"fmi{version}_import_{name}")(*arguments)
    assert status == 0, (name, status)


def pointer(name, *arguments):
    function = getattr(library, f"fmi{version}_import_{name}")
    function.restype = c_void_p
    return c_void_p(function(*arguments))


fmu = pointer("parse_xml", context, folder, None)
variable = pointer("get_variable_by_name", fmu, b"time(bounce)")
port = c_uint(getattr(library, f"fmi{version}_import_get_variable_vr")(variable))
zero, one, value, times = c_double(0), c_size_t(1), c_double(), set()
if version == 2:
    call("create_dllfmu", fmu, 2, None)
    call("instantiate", fmu, b"ball", 1, None, 0)
    call("setup_experiment", fmu, 0, zero, zero, 0, zero)
    call("enter_initialization_mode", fmu)
else:
    call("create_dllfmu", fmu, 4, None, None)
    call("instantiate_co_simulation", fmu, b"ball", None, 0, 0, 0, 0, None, c_size_t(0), None)
    call("enter_initialization_mode", fmu, 0, zero, zero, 0, zero)
call("exit_initialization_mode", fmu)
for second in range(7):
    step = (fmu, c_double(second), c_double(1), 1)
    if version == 2:
        call("do_step", *step)
        call("get_real", fmu, byref(port), one, byref(value))
    else:
        call("do_step", *step, *(byref(c_bool()) for _ in range(3)), byref(c_double()))
        call("get_float64", fmu, byref(port), one, byref(value), one)
    times.add(value.value)
loaded = {line.split(maxsplit=5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
call("terminate", fmu)
print(json.dumps({"times": sorted(times - {0}), "loaded": sorted(loaded)}))
