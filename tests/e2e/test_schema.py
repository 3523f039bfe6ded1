"""The JSON Schema accepts what the program does, as an editor with YAML 1.2 would read it."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = json.loads((ROOT / "schema" / "saltus.schema.json").read_text(encoding="utf-8"))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
SCENARIOS = sorted((ROOT / "scenarios").rglob("*.yaml"))
DECAY = "states: {x: 1}\nflow: {x: -x}\n"
RUN = "run: {until: 1}\n"


class EditorLoader(yaml.SafeLoader):
    """Leaves on, off, yes and no as text."""

    def construct_flag(self, node):
        return {"true": True, "false": False}.get(node.value.lower(), node.value)


EditorLoader.add_constructor("tag:yaml.org,2002:bool", EditorLoader.construct_flag)


def faults(text):
    document = json.loads(json.dumps(yaml.load(text, EditorLoader)))  # makes every key text
    return [error.message for error in VALIDATOR.iter_errors(document)]


def test_the_schema_is_valid_and_has_scenarios_to_check():
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    assert SCENARIOS


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_every_scenario_validates(path):
    assert faults(path.read_text(encoding="utf-8")) == []


def test_every_type_is_defined_and_used():
    assert set(re.findall(r"#/definitions/(\w+)", json.dumps(SCHEMA))) == set(SCHEMA["definitions"])


def test_the_reference_names_every_key():
    page = (ROOT / "docs" / "scenario.md").read_text(encoding="utf-8")
    sections = [SCHEMA, *SCHEMA["definitions"].values()]
    keys = {key for section in sections for key in section.get("properties", {})}
    assert [key for key in keys if f"`{key}`" not in page and f" {key}: " not in page] == []


@pytest.mark.parametrize(
    ("text", "path"),
    [
        (DECAY + RUN + "zzzzzz: 1", []),
        (DECAY + "run: {until: 1, zzzzzz: 1}", ["definitions", "run"]),
        (DECAY + RUN + "tableau: {zzzzzz: 1}", ["definitions", "tableau"]),
        (DECAY + RUN + "tables: {f: {zzzzzz: 1}}", ["definitions", "table"]),
        (DECAY + RUN + "events: {e: {at: 1, zzzzzz: 1}}", ["definitions", "event"]),
        (DECAY + RUN + "events: {e: {at: 1, zeno: {zzzzzz: 1}}}", ["definitions", "zeno"]),
        (RUN + "modes: {m: {zzzzzz: 1}}", ["definitions", "mode"]),
    ],
)
def test_the_schema_has_the_keys_that_the_program_expects(saltus, text, path):
    message = saltus("check", saltus.write(text), code=2).stderr
    expected = re.split(", | or ", re.search(r"'zzzzzz'.*; expected (.*)", message)[1])
    part = SCHEMA
    for key in path:
        part = part[key]
    assert sorted(expected) == sorted(part["properties"])


@pytest.mark.parametrize(
    "text",
    [
        RUN,
        DECAY + RUN + "format: 2",
        DECAY + RUN + "modes: {a: {}}",
        DECAY + RUN + "parameters: {t: 1}",
        DECAY + RUN + "parameters: {2x: 1}",
        DECAY + RUN + "parameters: {g: [1, 2, 3]}",
        DECAY + RUN + "parameters: {g: 9,81}",
        DECAY + RUN + "equations: [x + 1]",
        DECAY + RUN + "inputs: {u: {points: [[0, 1]], file: u.csv}}",
        DECAY + RUN + "tables: {f: {points: [[0, 1]], interpolate: cubic}}",
        DECAY + RUN + "events: {e: {stop: true}}",
        DECAY + RUN + "events: {e: {at: 1, when: x < 0}}",
        DECAY + RUN + "events: {e: {at: 1, direction: rising}}",
        DECAY + RUN + "events: {e: {crossing: x, direction: up}}",
        DECAY + RUN + "events: {e: {at: 1, class: SE-X}}",
        DECAY + RUN + "tableau: {a: [[]], b: [1]}",
        DECAY + RUN + "tableau: {a: [[]], b: [1], order: 1, embedded: [1]}",
        DECAY + RUN + "tableau: {a: [[]], b: [1], order: 1, embedded_order: 1}",
        DECAY + RUN + "tables: {f: {points: [[0, 1]], column: y}}",
        DECAY + RUN + "events: {e: {at: 1, from: 0}}",
        DECAY + "run: {until: 1, rtoll: 1}",
        DECAY + "run: {until: 1, step: 0}",
        DECAY + "run: {until: 1, solver: ./mine.so}",
    ],
)
def test_the_schema_and_the_program_both_reject(saltus, text):
    assert faults(text)
    saltus("check", saltus.write(text), code=2)


def test_the_example_of_local_events_runs_on_local_clocks(saltus):
    page = (ROOT / "docs/local.md").read_text(encoding="utf-8")
    text = re.findall(r"```yaml\n(.*?)```", page, re.S)[0]
    assert "Solver local," in saltus("run", saltus.write(text)).stdout
