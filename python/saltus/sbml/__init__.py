"""Converts an SBML model to a scenario. `saltus.from_sbml` and `saltus-sbml` are the ways in."""

import os
from typing import Any

try:
    import libsbml
except ImportError as error:
    raise ImportError("reading SBML needs python-libsbml: pip install 'saltus[sbml]'") from error

from .. import _yaml
from .._errors import ScenarioError
from ._mathml import refuse
from ._order import check_order
from ._scenario import Scenario
from ._system import System

# Packages that change a model only through functions, each of which is read or refused by name.
_ONLY_FUNCTIONS = ("l3v2extendedmath", "distrib")


def _raise_errors(document: Any, name: str) -> None:
    errors = [document.getError(i) for i in range(document.getNumErrors())]
    for error in errors:
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
            raise ScenarioError(f"{name}:{error.getLine()}: {' '.join(error.getMessage().split())}")


def _flatten(document: Any, name: str) -> None:
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
        _raise_errors(document, name)
        raise ScenarioError(f"{name}: libSBML cannot flatten the submodels")


def _read(source: str) -> Any:
    if source.lstrip().startswith("<"):
        name, document = "<sbml>", libsbml.readSBMLFromString(source.lstrip())
    else:
        open(source, "rb").close()  # raises FileNotFoundError and its kin
        name, document = source, libsbml.readSBMLFromFile(os.path.abspath(source))
    _raise_errors(document, name)
    if document.getModel() is None:
        raise ScenarioError(f"{name}: there is no model in it")
    if document.getLevel() == 3 and document.isPackageEnabled("comp"):
        _flatten(document, name)
    for plugin in map(document.getPlugin, range(document.getNumPlugins())):
        package = plugin.getPackageName()
        if package == "fbc" and document.getModel().getPlugin("fbc").getNumObjectives():
            refuse("flux balance constraints (the package fbc)")
        if document.getLevel() == 3 and package not in _ONLY_FUNCTIONS and plugin.getRequired():
            refuse(f"the package {package}")
    return document


def convert(source: str | os.PathLike[str], until: float = 10) -> str:
    """The scenario's text, from the path or the text of an SBML model."""
    document = _read(os.fsdecode(source))
    try:
        scenario = Scenario(System(document.getModel()))
        check_order(scenario)
        return _yaml.document(scenario.sections(until))
    except RecursionError:
        raise ScenarioError("the model's formulas are circular, or nested too deeply") from None
