"""The quantities of an SBML model, and the equations that hold between its events."""

import itertools
import math
from collections.abc import Iterable, Iterator, Set
from typing import Any

from .._errors import ScenarioError, warn
from ._formula import (
    TIME,
    Tree,
    is_condition,
    names,
    operator,
    product,
    rewrite,
    substitute,
    subtrees,
)
from ._mathml import RATE, Reader, number, refuse

_RESERVED = {"t", "pi", "and", "or", "not"}


def with_math(elements: Iterable[Any]) -> list[Any]:
    """An element without a formula has no effect."""
    return [element for element in elements if element is not None and element.isSetMath()]


def _references(reaction: Any) -> Iterator[tuple[Any, bool]]:
    yield from ((reference, False) for reference in reaction.getListOfReactants())
    yield from ((reference, True) for reference in reaction.getListOfProducts())


class System:
    """Keys are the scenario's names. What has a start and no flow or equation is a parameter."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.starts: dict[str, Tree | None] = {}
        self.flows: dict[str, Tree] = {}
        self.defines: dict[str, Tree] = {}
        self.algebraic: list[str] = []
        self.equations: list[Tree] = []
        self.amounts: dict[str, tuple[str, str]] = {}  # of a concentration, with its compartment
        self.concentrations: dict[str, str] = {}  # the others, each with its compartment

        self.reactions = list(model.getListOfReactions())
        self.quantities = [
            *model.getListOfCompartments(),
            *model.getListOfSpecies(),
            *model.getListOfParameters(),
            *(ref for each in self.reactions for ref, _ in _references(each) if ref.isSetId()),
        ]
        named = [*self.quantities, *self.reactions, *model.getListOfFunctionDefinitions()]
        ids = [element.getId() for element in named]
        self.taken = _RESERVED | set(ids)
        if len(set(ids)) < len(ids):
            raise ScenarioError(f"the id {max(ids, key=ids.count)!r} is given twice")
        self.names = {id: self.fresh(id) if id in _RESERVED else id for id in ids}
        self.reader = Reader(model, self.names)

        self._read_starts()
        self._read_rules()
        self._match_algebraic_unknowns()
        self._read_species(self._read_reactions())
        for trees in (self.flows, self.defines, self.starts):
            trees.update(
                {name: self.plain(tree) for name, tree in trees.items() if tree is not None}
            )
        self.equations = [self.plain(equation) for equation in self.equations]

    def fresh(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def name_of(self, id: str, where: str) -> str:
        if id not in self.names:
            raise ScenarioError(f"{where} names {id!r}, which the model does not declare")
        return self.names[id]

    def _in_amounts(self, species: Any) -> bool:
        self.name_of(species.getCompartment(), species.getId())
        compartment = self.model.getCompartment(species.getCompartment())
        is_point: bool = compartment.getSpatialDimensionsAsDouble() == 0
        return is_point or species.getHasOnlySubstanceUnits()

    def _declared_value(self, quantity: Any) -> Tree | None:
        kind, id, early = quantity.getElementName(), quantity.getId(), quantity.getLevel() < 3
        if kind == "parameter":
            return quantity.getValue() if quantity.isSetValue() else None
        if kind == "compartment":
            size = quantity.getSize() if quantity.isSetSize() else 1.0
            return None if math.isnan(size) else size  # as of a membrane that is only drawn
        if kind not in ("species", "specie"):
            return quantity.getStoichiometry() if quantity.isSetStoichiometry() or early else None
        in_amounts, size = self._in_amounts(quantity), self.names[quantity.getCompartment()]
        if quantity.isSetInitialAmount():
            amount = number(quantity.getInitialAmount(), id)
            return amount if in_amounts or not amount else ("/", amount, size)
        if quantity.isSetInitialConcentration():
            return product(
                number(quantity.getInitialConcentration(), id), size if in_amounts else 1
            )
        return None

    def _read_starts(self) -> None:
        self.starts = {self.names[q.getId()]: self._declared_value(q) for q in self.quantities}
        for assignment in with_math(self.model.getListOfInitialAssignments()):
            name = self.name_of(assignment.getSymbol(), "an initial assignment")
            self.starts[name] = self.reader.read(
                assignment.getMath(), f"the initial value of {name}"
            )

    def _read_rules(self) -> None:
        for rule in with_math(self.model.getListOfRules()):
            if rule.isAlgebraic():
                self.equations.append(self.reader.read(rule.getMath(), "an algebraic rule"))
                continue
            name = self.name_of(rule.getVariable(), "a rule")
            if name in self.flows or name in self.defines:
                raise ScenarioError(f"two rules determine {name!r}")
            tree = self.reader.read(rule.getMath(), f"the rule for {name}")
            (self.flows if rule.isRate() else self.defines)[name] = tree
        self.starts = {name: v for name, v in self.starts.items() if name not in self.defines}
        self.assigned = {
            self.name_of(assignment.getVariable(), "an event")
            for event in self.model.getListOfEvents()
            for assignment in with_math(event.getListOfEventAssignments())
        }

    def _reacts(self, id: str) -> bool:
        species = self.model.getSpecies(id)
        if species is None:
            raise ScenarioError(f"a reaction names {id!r}, which is not a species")
        return not species.getBoundaryCondition() and not species.getConstant()

    def _match_algebraic_unknowns(self) -> None:
        """Each algebraic rule determines one quantity that may vary and that nothing else does."""
        references = [ref.getSpecies() for each in self.reactions for ref, _ in _references(each)]
        fixed = {
            *self.flows,
            *self.defines,
            *(self.names[s] for s in references if self._reacts(s)),
        }
        varying = [self.names[q.getId()] for q in self.quantities if not q.getConstant()]
        free = [name for name in varying if name not in fixed]
        free.sort(key=lambda name: (name in self.assigned, self.starts[name] is not None))
        reads = [self.reads(equation) for equation in self.equations]
        owners: dict[int, str] = {}

        def place(name: str, seen: set[int]) -> bool:
            for rule in range(len(reads)):
                if name in reads[rule] and rule not in seen:
                    seen.add(rule)
                    if rule not in owners or place(owners[rule], seen):
                        owners[rule] = name
                        return True
            return False

        self.algebraic = [name for name in free if place(name, set())]
        if len(owners) < len(reads):
            raise ScenarioError("an algebraic rule has no quantity left to determine")
        spare = {*free} & set().union(*reads) - {*self.algebraic, *self.assigned}
        if spare:
            chosen, kept = ", ".join(self.algebraic), ", ".join(sorted(spare))
            warn(f"the algebraic rules determine {chosen}, and leave {kept} constant")

    def _stoichiometry(self, reference: Any, where: str) -> Tree:
        if with_math([reference.getStoichiometryMath()]):
            tree = self.reader.read(reference.getStoichiometryMath().getMath(), where)
            if reference.isSetId():
                self.defines[self.names[reference.getId()]] = tree
                del self.starts[self.names[reference.getId()]]
            return tree
        if reference.isSetId():
            return self.names[reference.getId()]
        if reference.getLevel() == 3 and not reference.isSetStoichiometry():
            raise ScenarioError(f"{where} has no stoichiometry for {reference.getSpecies()}")
        return number(reference.getStoichiometry() / reference.getDenominator(), where)

    def _read_reactions(self) -> dict[str, list[Tree]]:
        """Gives the terms of each species' change in amount."""
        changes: dict[str, list[Tree]] = {}
        lawless: list[str] = []
        for reaction in self.reactions:
            name, law = self.names[reaction.getId()], reaction.getKineticLaw()
            where = f"the reaction {name}"
            if reaction.isSetFast() and reaction.getFast():
                refuse(f"a fast reaction, {name}")
            if not with_math([law]):
                self.defines[name] = 0.0
                lawless += [name] * any(
                    self._reacts(r.getSpecies()) for r, _ in _references(reaction)
                )
                continue
            local: dict[str, Tree] = {}
            for parameter in [*law.getListOfParameters(), *law.getListOfLocalParameters()]:
                if parameter.getId() not in local:
                    own = local[parameter.getId()] = self.fresh(f"{name}_{parameter.getId()}")
                    self.starts[own] = parameter.getValue() if parameter.isSetValue() else None
            self.defines[name] = self.reader.read(law.getMath(), where, local)
            for reference, is_product in _references(reaction):
                term = product(self._stoichiometry(reference, where), name)
                if self._reacts(reference.getSpecies()):
                    terms = changes.setdefault(self.names[reference.getSpecies()], [])
                    terms.append(term if is_product else ("neg", term))
        if lawless:
            warn(f"reactions without a kinetic law have the rate 0: {', '.join(lawless)}")
        return changes

    def _read_species(self, changes: dict[str, list[Tree]]) -> None:
        changing = {TIME, *self.flows, *self.algebraic, *self.assigned, *changes}
        for species in self.model.getListOfSpecies():
            name, size = self.names[species.getId()], self.names[species.getCompartment()]
            ruled = name in self.flows or name in self.defines or name in self.algebraic
            if ruled and name in changes:
                raise ScenarioError(f"both a rule and a reaction change {name!r}")
            holder, in_amounts = name, self._in_amounts(species)
            if not (in_amounts or ruled) and self.reads(size) & changing:
                holder, in_amounts = self._hold_amount(name, size), True
            elif not in_amounts:
                self.concentrations[name] = size
            if name in changes:
                factor = species.getConversionFactor() or self.model.getConversionFactor()
                change = ("+", *changes[name]) if len(changes[name]) > 1 else changes[name][0]
                change = product(self.name_of(factor, name) if factor else 1, change)
                self.flows[holder] = change if in_amounts else ("/", change, size)

    def _hold_amount(self, name: str, size: str) -> str:
        """In a compartment that changes, the amount is what stays."""
        amount, start = self.fresh(f"{name}_amount"), self.starts.pop(name)
        if isinstance(start, tuple) and start[::2] == ("/", size):
            self.starts[amount] = start[1]
        else:
            self.starts[amount] = product(start, size) if start else start
        self.defines[name] = ("/", amount, size)
        self.amounts[name] = amount, size
        return amount

    def plain(self, tree: Tree) -> Tree:
        """With every rateOf written out."""
        return rewrite(tree, lambda part: self._rate(part[1]) if operator(part) == RATE else part)

    def _rate(self, name: Tree) -> Tree:
        if not isinstance(name, str) or name == TIME:
            refuse("rateOf() of a formula")
        if name in self.amounts:
            amount, size = self.amounts[name]
            return ("/", ("-", self._rate(amount), ("*", name, self._rate(size))), size)
        if name in self.algebraic or name in self.defines:
            if not self.moves(name):
                return 0.0
            refuse(f"rateOf({name}) of a quantity that a rule determines")
        return self.plain(self.flows.get(name, 0.0))

    def closure(self, tree: Tree) -> Iterator[Tree]:
        """The parts of a tree, and of the defines that it reads."""
        waiting, seen = [tree], set()
        while waiting:
            for part in subtrees(waiting.pop()):
                yield part
                if isinstance(part, str) and part in self.defines and part not in seen:
                    seen.add(part)
                    waiting.append(self.defines[part])

    def reads(self, *trees: Tree) -> set[str]:
        parts = itertools.chain.from_iterable(map(self.closure, trees))
        return {part for part in parts if isinstance(part, str)}

    def depends_on(self, *trees: Tree) -> set[str]:
        """As `reads`, and through the algebraic rules too."""
        found = self.reads(*trees)
        return found | self.reads(*self.equations) if found & {*self.algebraic} else found

    def expand(self, tree: Tree, wanted: Set[str]) -> Tree:
        """With the defines written out that hide any of these names."""
        hiding = [name for name in names(tree) & self.defines.keys() if self.reads(name) & wanted]
        return substitute(tree, {name: self.expand(self.defines[name], wanted) for name in hiding})

    def is_constant(self, *trees: Tree) -> bool:
        assigned = {self.amounts.get(name, [name])[0] for name in self.assigned}
        return not self.depends_on(*trees) & {TIME, *self.flows, *assigned}

    def moves(self, tree: Tree) -> bool:
        """Whether it changes other than in jumps."""
        if operator(tree) in ("floor", "ceil") or is_condition(tree):
            return False
        if isinstance(tree, tuple):
            return any(map(self.moves, tree[1:]))
        if isinstance(tree, str) and tree in self.defines:
            return self.moves(self.defines[tree])
        return tree == TIME or tree in self.flows or tree in self.algebraic
