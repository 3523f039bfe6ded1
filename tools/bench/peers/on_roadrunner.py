"""A reaction network of systems.py on libroadrunner, which compiles it with LLVM for CVODE."""

import importlib
from collections.abc import Callable

from support import timer
from systems import Network

roadrunner = importlib.import_module("roadrunner")

VERSION = roadrunner.__version__


def references(tag: str, names: list[str]) -> str:
    items = "".join(
        f'<speciesReference species="{name}" stoichiometry="{names.count(name)}"/>'
        for name in dict.fromkeys(names)
    )
    return f"<{tag}>{items}</{tag}>" if names else ""


def sbml(network: Network) -> str:
    species = "".join(
        f'<species id="{name}" compartment="cell" initialAmount="{amount!r}" '
        'hasOnlySubstanceUnits="true"/>'
        for name, amount in network.species.items()
    )
    reactions = "".join(
        f'<reaction id="r{i}" reversible="false">{references("listOfReactants", taken)}'
        f"{references('listOfProducts', given)}<kineticLaw>"
        '<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>'
        f"<cn>{constant:.25f}</cn>{''.join(f'<ci>{name}</ci>' for name in taken)}"
        "</apply></math></kineticLaw></reaction>"
        for i, (constant, taken, given) in enumerate(network.reactions)
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>'
        '<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>'
        f"<listOfSpecies>{species}</listOfSpecies><listOfReactions>{reactions}</listOfReactions>"
        "</model></sbml>"
    )


class Runner:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.model = roadrunner.RoadRunner(sbml(network))
        self.model.integrator.maximum_num_steps = 10**7
        self.model.timeCourseSelections = list(network.species)

    def state_at(self, until: float, tolerance: float) -> list[float]:
        self.model.reset()
        self.model.integrator.relative_tolerance = tolerance
        self.model.integrator.absolute_tolerance = tolerance / 100
        return [float(value) for value in self.model.simulate(0, until, 2)[-1]]

    def timer(self, tolerance: float) -> Callable[[], float]:
        """Resetting the model is not counted."""
        self.state_at(self.network.until, tolerance)
        simulate = timer(lambda: self.model.simulate(0, self.network.until, 2))

        def seconds() -> float:
            self.model.reset()
            return simulate()

        return seconds
