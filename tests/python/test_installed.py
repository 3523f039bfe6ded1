"""The package as it is installed, and the examples of the manual."""

import importlib.metadata
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import saltus
from conftest import FALL, ROOT
from pytest import approx

PACKAGE = Path(saltus.__file__).parent
installed = pytest.mark.skipif("site-packages" not in PACKAGE.parts, reason="needs the wheel")


@installed
def test_the_commands_come_with_it():
    folder = Path(sys.executable).parent
    text = subprocess.check_output([folder / "saltus", "run", "ball.yaml", "--json"], env={})
    assert json.loads(text)["events"][0]["t"] == approx(FALL)
    assert b"MODEL.xml" in subprocess.check_output([folder / "saltus-sbml", "--help"])
    assert (PACKAGE / "py.typed").exists()
    assert importlib.metadata.version("saltus") == saltus.__version__


@installed
def test_the_wheel_holds_its_libraries_and_their_licences(ball):
    needed = subprocess.check_output(["ldd", *(PACKAGE / "lib").glob("*.so*")], text=True)
    paths = {Path(path).resolve() for path in re.findall(r"=> (\S+)", needed)}
    outside = {path.name.split(".")[0] for path in paths if not path.is_relative_to(PACKAGE.parent)}
    assert outside <= {"libc", "libm", "libpthread", "libdl", "libgcc_s"}
    files = [file for file in importlib.metadata.files("saltus") if "licenses" in file.parts]
    assert {"LICENSE", "COPYING", "COPYING.LESSER"} < {file.name for file in files}
    licences = "".join(file.read_text() for file in files)
    for library in (PACKAGE.parent / "saltus.libs").iterdir():
        assert re.match("lib[a-z]+", library.name)[0] in licences
    assert ball.compare(locators=["henon"]).sundials_optimised


def test_the_example_agrees_with_scipy_and_the_closed_form():
    example = runpy.run_path(ROOT / "examples/python/bouncing.py")
    bounces, heights = example["with_saltus"]()
    assert bounces == approx(example["exact_bounces"](), abs=1e-6)
    assert heights == approx(example["with_scipy"]("DOP853")[1], abs=1e-3)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/fmu.md", "docs/sbml.md"])
def test_the_manuals_examples_run(page):
    Path("scenarios").symlink_to(ROOT / "scenarios")
    Path("examples").symlink_to(ROOT / "examples")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
