"""Puts a system and its events together as a scenario."""

import math
from collections.abc import Iterable
from typing import Any

from .. import _yaml
from .._errors import ScenarioError, warn
from .._model import loads
from ._events import Events
from ._formula import TIME, Tree, is_condition, names, operator, rewrite, substitute, text
from ._mathml import number
from ._system import System

_MOST_FACTORIAL = 170  # that a double holds


class Scenario:
    def __init__(self, system: System) -> None:
        self.system, self.events = system, Events(system)
        self.factorial: str | None = None
        self.starts = self._known_starts()
        self.flags = {name: self._at_start(tree) for name, tree in self.events.flags.items()}
        self._solve_for_starts()
        self._make_states()

    def _known_starts(self) -> dict[str, Tree]:
        """A quantity needs no value if nothing reads it."""
        system, starts = self.system, {}
        trees = [*system.starts.values(), *system.flows.values(), *system.defines.values()]
        for event in self.events.all:
            trees += [event.trigger, event.delay, event.priority, *event.values.values()]
        read = set().union(*(names(tree) for tree in trees + system.equations if tree is not None))
        for name, tree in system.starts.items():
            if name in system.algebraic:
                starts[name] = self._guess(tree)
            elif tree is not None:
                starts[name] = (
                    number(tree, name) if isinstance(tree, float) else self._at_start(tree)
                )
            elif name in read or name in system.flows or name in system.assigned:
                raise ScenarioError(f"the model gives {name!r} no initial value")
        return starts

    def _guess(self, tree: Tree | None) -> Tree:
        usable = tree is not None and not self.system.reads(tree) & {TIME, *self.system.algebraic}
        return tree if tree is not None and usable and tree == tree else 1.0

    def _at_start(self, tree: Tree) -> Tree:
        """An initial value cannot read the time or an algebraic unknown through a define."""
        return substitute(self.system.expand(tree, {TIME, *self.system.algebraic}), {TIME: 0.0})

    def _solve_for_starts(self) -> None:
        """Initial values that read algebraic unknowns form one system with the algebraic rules."""
        system = self.system
        trees = [*self.starts.values(), *self.flags.values()]
        needed = set().union(*map(names, trees)) & {*system.algebraic}
        if not needed:
            return
        given = {name: tree for name, tree in self.starts.items() if name not in system.algebraic}
        fixed = {name: tree for name, tree in given.items() if not names(tree)}
        equations = [f"{n} = {self._text(tree)}" for n, tree in given.items() if n not in fixed]
        guesses = {
            n: tree if not names(tree) else 1.0 for n, tree in self.starts.items() if n not in fixed
        }
        sections = self._sections(parameters=fixed, define=system.defines, algebraic=guesses)
        sections |= {"equations": equations + self._equations(), "run": {"until": 0, "rtol": 1e-12}}
        solved = loads(_yaml.document(sections | self._shared()), "<sbml at t = 0>").run().final
        values = {name: float(solved[name]) for name in needed}
        self.starts = {
            name: substitute(tree, values) for name, tree in self.starts.items()
        } | values
        self.flags = {name: substitute(tree, values) for name, tree in self.flags.items()}
        warn(
            f"initial values read {', '.join(sorted(needed))} as solved now, whatever is set later"
        )

    def _make_states(self) -> None:
        """A parameter cannot read the initial value of a state, but a state that rests can."""
        system = self.system
        reads = {name: system.reads(tree) for name, tree in self.starts.items()}
        for name in system.algebraic:
            del reads[name]
        while resting := [
            n for n in reads if n not in system.flows and reads[n] & system.flows.keys()
        ]:
            system.flows.update(dict.fromkeys(resting, 0.0))

    def _spell(self, part: Any, in_trigger: bool) -> Tree:
        head = operator(part)
        if head == "factorial":
            self.factorial = self.factorial or self.system.fresh("factorial")
            return (self.factorial, part[1])
        moving = (
            [side for side in part[1:] if self.system.moves(side)] if head in ("==", "!=") else []
        )
        if moving and not (in_trigger and moving == [TIME] and head == "=="):
            sides = part[1:]
            if head == "==":
                return ("and", ("<=", *sides), (">=", *sides))
            return ("or", ("<", *sides), (">", *sides))
        return part  # type: ignore[no-any-return]

    def _text(self, tree: Tree, in_trigger: bool = False) -> str:
        return text(rewrite(tree, lambda part: self._spell(part, in_trigger)))

    def _sections(self, **sections: dict[str, Tree]) -> dict[str, Any]:
        return {
            key: {name: self._text(tree) for name, tree in trees.items()}
            for key, trees in sections.items()
            if trees
        }

    def _equations(self) -> list[str]:
        return [
            f"0 = {self._text(tree if not is_condition(tree) else ('*', 1.0, tree))}"
            for tree in self.system.equations
        ]

    def _shared(self) -> dict[str, Any]:
        functions = self.system.reader.functions.items()
        shared = self._sections(
            functions={f"{n}({', '.join(a)})": body for n, (a, body) in functions}
        )
        if self.factorial:
            points = [[n, float(math.factorial(n))] for n in range(_MOST_FACTORIAL + 1)]
            shared["tables"] = {self.factorial: {"points": points, "interpolate": "hold"}}
        return shared

    def _event(self, entry: dict[str, Any]) -> dict[str, Any]:
        formulas = entry.keys() & {"when", "if", "delay", "priority"}
        texts = {key: self._text(entry[key], key == "when") for key in formulas}
        return entry | texts | self._sections(set=entry.get("set", {}))

    def evaluate(self, trees: Iterable[Tree]) -> dict[Tree, float]:
        """At the start, before any event."""
        probes = {self.system.fresh(f"probe{i}"): tree for i, tree in enumerate(set(trees))}
        defines = self._sections(define=self.system.defines | probes)
        sections = {**self.sections(0), **defines, **self._shared(), "events": {}}
        values = loads(_yaml.document(sections), "<sbml at t = 0>").run().final
        return {tree: values[name] for name, tree in probes.items()}

    def sections(self, until: float) -> dict[str, Any]:
        system, model = self.system, self.system.model
        unknowns = {*system.flows, *system.algebraic}
        body = self._sections(
            parameters={n: tree for n, tree in self.starts.items() if n not in unknowns},
            states={n: tree for n, tree in self.starts.items() if n in system.flows},
            algebraic={name: self.starts[name] for name in system.algebraic},
            outputs=self.flags,
            define=system.defines,
            flow={name: system.flows[name] for name in self.starts if name in system.flows},
        )
        body |= (
            {"equations": self._equations()} if system.equations else {"flow": body.get("flow", {})}
        )
        if self.events.entries:
            body["events"] = {
                name: self._event(entry) for name, entry in self.events.entries.items()
            }
        name = " ".join((model.getName() or model.getId() or "SBML model").split())
        return {"name": name, **body, **self._shared(), "run": {"until": until}}
