"""SBML import, on small models with closed forms."""

import math
import re
from pathlib import Path

import libsbml
import numpy as np
import pytest
import saltus
from conftest import ROOT
from pytest import approx
from saltus.sbml.__main__ import main


class Sbml:
    """Writes a model of level 3. Formulas are in libSBML's infix form."""

    def __init__(self, level=(3, 2), **parameters):
        self.document = libsbml.SBMLDocument(*level)
        self.model = self.document.createModel()
        for name, value in parameters.items():
            self.add(self.model.createParameter(), Id=name, Value=value, Constant=False)

    def add(self, element, formula=None, **attributes):
        for key, value in attributes.items():
            getattr(element, f"set{key}")(value)
        if formula is not None:
            element.setMath(libsbml.parseL3FormulaWithModel(formula, self.model))
        return element

    def compartment(self, name, size):
        self.add(self.model.createCompartment(), Id=name, Size=size, Constant=False)

    def species(self, name, compartment, **attributes):
        usual = {"HasOnlySubstanceUnits": False, "BoundaryCondition": False, "Constant": False}
        self.add(self.model.createSpecies(), Id=name, Compartment=compartment, **usual | attributes)

    def reaction(self, name, rate, changes, **local):
        reaction = self.add(self.model.createReaction(), Id=name, Reversible=False, Fast=False)
        for species, count in changes.items():
            reference = reaction.createProduct() if count > 0 else reaction.createReactant()
            self.add(reference, Species=species, Stoichiometry=abs(count), Constant=True)
        law = self.add(reaction.createKineticLaw(), rate)
        for key, value in local.items():
            self.add(law.createParameter(), Id=key, Value=value)
        return reaction

    def rules(self, kind, **formulas):
        for name, formula in formulas.items():
            key = "Symbol" if kind == "InitialAssignment" else "Variable"
            self.add(getattr(self.model, f"create{kind}")(), formula, **{key: name})

    def event(self, trigger, values, delay=None, priority=None, early=True, **attributes):
        event = self.add(self.model.createEvent(), UseValuesFromTriggerTime=early)
        self.add(
            event.createTrigger(),
            trigger,
            **{"InitialValue": True, "Persistent": True} | attributes,
        )
        if delay:
            self.add(event.createDelay(), delay)
        if priority:
            self.add(event.createPriority(), priority)
        for name, formula in values.items():
            self.add(event.createEventAssignment(), formula, Variable=name)

    def text(self):
        return libsbml.writeSBMLToString(self.document)

    def final(self, until=1, **flags):
        return saltus.from_sbml(self.text()).run(until=until, **flags).final


@pytest.mark.parametrize("level", [(2, 4), (3, 1), (3, 2)])
def test_reactions_move_amounts_and_ids_mean_what_they_do_in_formulas(level):
    m = Sbml(level, k=100)
    m.compartment("cell", 2)
    m.compartment("membrane", math.nan)
    m.add(m.model.createFunctionDefinition(), "lambda(a, t, a*t)", Id="mass_action")
    m.species("A", "cell", InitialAmount=6)
    m.species("B", "cell", InitialConcentration=1, HasOnlySubstanceUnits=True)
    m.species("E", "cell", InitialConcentration=5, BoundaryCondition=True)
    m.reaction("R", "cell*mass_action(k, A)", {"A": -1, "E": -1, "B": 3}, k=0.5)
    left = math.exp(-0.5)
    expected = {"A": 3 * left, "B": 2 + 18 * (1 - left), "E": 5, "R": 3 * left}
    assert m.final() == approx(expected | {"cell": 2, "k": 100, "R_k": 0.5})
    assert "  R: cell*mass_action(R_k, A)\n" in saltus.from_sbml(m.text()).to_yaml()


def test_a_compartment_that_changes_keeps_its_amounts():
    m = Sbml(slope=0)
    m.compartment("cell", 1)
    m.species("A", "cell", InitialConcentration=4)
    m.species("B", "cell", InitialConcentration=6)
    m.species("C", "cell", InitialConcentration=0)
    m.rules("RateRule", cell="1", B="0")
    m.rules("AssignmentRule", slope="rateOf(A)")
    m.event("time >= 1", {"cell": "4"})
    m.event("time >= 1", {"C": "time"}, delay="1")
    final = m.final(3)
    assert (final.A, final.B, final.C, final.slope) == approx((4 / 6, 3, 5 / 6, -4 / 36))


def test_initial_assignments_follow_what_they_read():
    m = Sbml(t=2, x=0, y=0, wave=0, z=1)
    m.rules("AssignmentRule", wave="t*cos(time)")
    m.rules("InitialAssignment", x="wave + 1", y="10*x")
    m.rules("RateRule", x="1")
    assert (m.final().y, m.final(set={"t_": 4}).y) == approx((30, 50))
    m.add(m.model.createAlgebraicRule(), "z^3 + z - y")
    m.model.getParameter("y").setConstant(True)
    m.model.getParameter("t").setConstant(True)
    m.event("z > 5", {})
    with pytest.warns(saltus.SaltusWarning, match="read z"):
        assert m.final().z == approx(3)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-x^2 - (1 - x) + -(-x)/(2/x)", -2.5),
        ("(-2)^x + 2^-1 + (2^x)^2 + 2^(x^2)", 568.5),
        ("root(3, 9*x) + log(2, 8) + log10(100) + ln(exponentiale)", 9),
        ("sec(x) + coth(x) + arccot(x)", 1 / math.cos(3) + 1 / math.tanh(3) + math.atan(1 / 3)),
        ("rem(-7, x) + 10*quotient(-7, x) + factorial(ceil(x + 0.5))", 3),
        ("piecewise(1, x < 2, 2, 2 < x < 4, 3) + xor(true, x > 1, 5) + implies(false, x)", 4),
        ("(x == 3) + (x != 2) + min(x, 1, 2) + 1.1e-30*1e30", 4.1),
    ],
)
def test_mathematics(formula, value):
    m = Sbml(x=3, y=0)
    m.rules("RateRule", x="0")
    m.rules("AssignmentRule", y=formula)
    assert m.final().y == approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("trigger", "if_true_before", "if_false_before"),
    [("x >= 0", 0, 1), ("x > 0", 1, 1), ("x <= 0", 0, 1), ("x < 0", 0, 0), ("time == 0.5", 1, 1)],
)
def test_a_triggers_value_at_the_start_counts(trigger, if_true_before, if_false_before):
    m = Sbml(x=0, a=0, b=0)
    m.rules("RateRule", x="1")
    m.event(trigger, {"a": "a + 1"})
    alone = m.final().a
    m.event(trigger, {"b": "b + 1"}, InitialValue=False)
    assert (alone, m.final().a, m.final().b) == (if_true_before, if_true_before, if_false_before)


def test_an_event_at_the_start_can_trigger_another_anew():
    m = Sbml(x=1, count=0)
    m.event("x > 0", {"count": "count + 1"})
    m.event("true", {"x": "-1"}, InitialValue=False)
    m.event("x < 0", {"x": "1"})
    assert m.final().count == 1


@pytest.mark.parametrize("delay", [None, "0.25"])
@pytest.mark.parametrize(
    ("persistent", "early", "seen"),
    [(True, True, 1), (True, False, 2), (False, True, 0), (False, False, 0)],
)
def test_an_earlier_event_of_the_instant_falsifies_a_trigger(delay, persistent, early, seen):
    m = Sbml(x=1, seen=0)
    m.event("time >= 0.5 && x < 2", {"seen": "x"}, delay, "x", early, Persistent=persistent)
    m.event("time >= 0.5", {"x": "2"}, priority="x + 1")
    assert m.final().seen == seen


def test_what_a_model_leaves_open_is_warned_of():
    m = Sbml(x=1, y=2)
    m.add(m.model.createAlgebraicRule(), "x + y - 5")
    m.compartment("cell", 1)
    m.species("A", "cell", InitialAmount=1)
    m.reaction("R", "A", {"A": -1}).unsetKineticLaw()
    with pytest.warns(saltus.SaltusWarning, match="leave y constant|rate 0: R") as caught:
        assert m.final() == approx({"x": 3, "y": 2, "cell": 1, "A": 1, "R": 0})
    assert len(caught) == 2


def test_submodels_are_flattened():
    m = Sbml()
    m.document.enablePackage(libsbml.CompExtension.getXmlnsL3V1V1(), "comp", True)
    m.document.setPackageRequired("comp", True)
    inner = Sbml(x=1)
    inner.model.setId("inner")
    inner.rules("RateRule", x="-x")
    Path("parts").mkdir()
    Path("parts/inner.xml").write_text(inner.text())
    external = m.document.getPlugin("comp").createExternalModelDefinition()
    m.add(external, Id="decay", Source="inner.xml", ModelRef="inner")
    m.add(m.model.getPlugin("comp").createSubmodel(), Id="left", ModelRef="decay")
    Path("parts/outer.xml").write_text(m.text())
    result = saltus.from_sbml("parts/outer.xml").run()
    assert result["left__x"] == approx(np.exp(-result.t), abs=1e-8)


def fast(m):
    m.compartment("cell", 1)
    m.species("A", "cell", InitialAmount=1)
    m.reaction("R", "A", {"A": -1}).setFast(True)


def tied(m):
    m.event("time > 1", {"x": "1"}, priority="2")
    m.event("time > 2/2", {"x": "2"}, priority="k + 1")


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda m: m.rules("RateRule", x="delay(x, 1)"), r"delay\(\)"),
        (lambda m: m.rules("InitialAssignment", x="INF"), "infinite"),
        (lambda m: m.model.getParameter("x").setValue(math.nan), "NaN"),
        (lambda m: m.rules("RateRule", x="unknown"), "'unknown'"),
        (lambda m: m.rules("AssignmentRule", x="k", k="x + time"), "circular|itself"),
        (lambda m: m.event("sin(time) == 0.5", {"x": "1"}), "equality"),
        (fast, "fast reaction"),
        (tied, "random order"),
    ],
)
def test_what_cannot_be_expressed_is_named(build, named):
    m = Sbml((3, 1), x=1, k=1)
    build(m)
    with pytest.raises(saltus.ScenarioError, match=named):
        saltus.from_sbml(m.text())


def test_the_command_writes_a_scenario_and_spares_its_input():
    m = Sbml(x=1)
    m.rules("RateRule", x="-x")
    Path("m.xml").write_text(m.text())

    assert main(["m.xml", "-o", "m.xml"]) == 2
    assert main(["m.xml", "-o", "m.yaml", "--until", "2"]) == 0
    assert main(["ball.yaml", "-o", "m.yaml"]) == 2
    assert saltus.load("m.yaml").run().final.x == approx(math.exp(-2))


def test_the_command_prints_what_the_manual_shows(capsys):
    page = (ROOT / "docs/sbml.md").read_text()
    path, flags, shown = re.search(
        r"\$ saltus-sbml (\S+) (.*?) +#.*?\n(.*?)```", page, re.S
    ).groups()
    assert main([str(ROOT / path), *flags.split()]) == 0
    assert capsys.readouterr().out == shown
