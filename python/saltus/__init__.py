"""Saltus simulates hybrid systems: continuous motion that events interrupt.

>>> model = saltus.load("ball.yaml")
>>> result = model.run(until=10, set={"e": 0.7})
>>> result.t, result["h"], result.events[0].t
"""

from ._errors import SaltusWarning, ScenarioError, SimulationError
from ._library import lib as _lib
from ._model import Model, from_sbml, load, loads
from ._records import Bounds, Events, Record
from ._result import Result
from ._simulation import Simulation

__version__: str = _lib.saltus_version().decode()

__all__ = [
    "Bounds",
    "Events",
    "Model",
    "Record",
    "Result",
    "SaltusWarning",
    "ScenarioError",
    "Simulation",
    "SimulationError",
    "from_sbml",
    "load",
    "loads",
]
