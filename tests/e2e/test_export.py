"""`saltus export` itself. The tests in tests/python run its FMUs."""

import re
import zipfile
from xml.etree import ElementTree

import pytest


def test_an_fmu_is_reproducible_and_holds_the_data_files(saltus):
    saltus.write("t,u\n0,3\n2,4.125\n", "wind.csv")
    model = saltus.write("inputs: {u: {file: wind.csv}}\nflow: {}\nrun: {until: 2}")
    fmu = saltus.folder / "2 winds.fmu"
    saltus("export", model, "-o", fmu, "--until", "1")
    first = fmu.read_bytes()
    saltus("export", model, "-o", fmu, "--until", "1")
    assert fmu.read_bytes() == first
    with zipfile.ZipFile(fmu) as archive:
        assert archive.testzip() is None
        assert b"4.125" in archive.read("resources/model.bundle")
        assert any(name.endswith("/model_2_winds.so") for name in archive.namelist())
        description = ElementTree.fromstring(archive.read("modelDescription.xml"))
    assert description.find("DefaultExperiment").get("stopTime") == "1"
    assert description.find(".//Float64[@name='u']").get("start") == "3"


def test_each_library_in_an_fmu_has_a_licence_or_a_warning(saltus, ball):
    warning = saltus("export", ball, "-o", "ball.fmu").stderr
    with zipfile.ZipFile(saltus.folder / "ball.fmu") as archive:
        licences = archive.read("documentation/licenses/license.txt").decode()
        libraries = set(re.findall(r"/(lib\w+)", " ".join(archive.namelist()))) - {"libsaltus"}
    assert "libsundials_cvode" in libraries
    for library in libraries:
        assert (library in licences) != (library in warning), library


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("", "needs -o"),
        ("-o ball.yaml", "ball.yaml"),
        ("-o a.fmu --fmi 1", "from 2 to 3"),
        ("-o a.fmu --until -1", "backward"),
        ("-o a.fmu --solver ./mine.so", "path"),
    ],
)
def test_a_refusal_writes_nothing(saltus, ball, words, expected):
    text = ball.read_text()
    assert expected in saltus("export", "ball.yaml", *words.split(), code=2).stderr
    assert list(saltus.folder.iterdir()) == [ball]
    assert ball.read_text() == text
