"""SBML's events in the terms of a scenario.

The two agree for an event on its own. They differ at the start, and where another event of the same
instant changes what this one reads. Only an event that can meet such a case gets the extra keys.
"""

from typing import Any

from .._errors import ScenarioError
from ._formula import TIME, Tree, condition, is_condition, operator, product, substitute
from ._mathml import refuse
from ._system import System, with_math

_FIRST = 1e308  # a priority


class Event:
    def __init__(self, system: System, source: Any, name: str) -> None:
        def read(element: Any) -> Tree | None:
            if not with_math([element]):
                return None
            return system.plain(system.reader.read(element.getMath(), f"the event {name}"))

        trigger = source.getTrigger()
        self.name = name
        self.trigger = condition(read(trigger) or 0.0)
        self.delay, self.priority = read(source.getDelay()), read(source.getPriority())
        self.persistent, self.fires_at_start = (
            trigger.getPersistent(),
            not trigger.getInitialValue(),
        )
        self.early_values = source.getUseValuesFromTriggerTime()
        self.values: dict[str, Tree] = {}
        for assignment in source.getListOfEventAssignments():
            if (value := read(assignment)) is not None:
                self.values[system.names[assignment.getVariable()]] = value
        self.writes = {system.amounts.get(name, [name])[0] for name in self.values}
        for name in self.writes & {*system.defines, *system.algebraic}:
            raise ScenarioError(f"the event {self.name} sets {name!r}, which a rule determines")


def _is_time_limit(tree: Tree) -> bool:
    """Of the form t >= T, which holds for good once it does."""
    return isinstance(tree, tuple) and (
        tree[:2] in [(">=", TIME), (">", TIME)] or tree[::2] in [("<=", TIME), ("<", TIME)]
    )


def _is_false_at_start(tree: Tree) -> bool:
    if not isinstance(tree, tuple):
        return False
    if tree[0] in ("and", "or"):
        return (any if tree[0] == "and" else all)(map(_is_false_at_start, tree[1:]))
    is_late = any(isinstance(side, float) and side > 0 for side in tree[1:])
    return is_late and (_is_time_limit(tree) or (tree[0] == "==" and TIME in tree))


class Events:
    """`entries` has the scenario's events, with trees for formulas, and `flags` their outputs."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.entries: dict[str, dict[str, Any]] = {}
        self.flags: dict[str, Tree] = {}
        self.all = [
            Event(system, source, source.getId() or system.fresh(f"event{number}"))
            for number, source in enumerate(system.model.getListOfEvents(), 1)
            if with_math([source.getTrigger()])
        ]
        for event in self.all:
            self._check_equalities(event)
            self._add(event)

    def _disturbed(self, event: Event, *trees: Tree | None) -> bool:
        reads = self.system.depends_on(*(tree for tree in trees if tree is not None))
        return any(other.writes & reads for other in self.all if other is not event)

    def _check_equalities(self, event: Event) -> None:
        moves = self.system.moves
        for part in self.system.closure(event.trigger):
            if isinstance(part, tuple) and part[0] == "==":
                moving = [side for side in part[1:] if moves(side)]
                if moving not in ([], [TIME]):
                    refuse(f"a trigger that tests a moving value for equality, in {event.name}")

    def _flag(self, name: str, start: Tree) -> str:
        name = self.system.fresh(name)
        self.flags[name] = start
        return name

    def _edges(self, event: Event) -> set[str | None]:
        """The operators by which the trigger can change in the first moment."""
        return {
            operator(part)
            for part in self.system.closure(event.trigger)
            if operator(part) in ("not", "if", "floor", "ceil", "!=")
            or (
                isinstance(part, tuple)
                and is_condition(part)
                and any(map(self.system.moves, part[1:]))
            )
        }

    def _start(self, event: Event) -> dict[str, Any]:
        """A `when` fires at the start if it holds just after. In SBML its value at 0 counts."""
        trigger, edges, at_start = event.trigger, self._edges(event), ("==", TIME, 0.0)
        if _is_false_at_start(trigger):
            return {"when": trigger}
        others = [e for e in self.all if e is not event and not _is_false_at_start(e.trigger)]
        disturbed = any(o.fires_at_start for o in others) and self._disturbed(event, trigger)
        if event.fires_at_start:
            if edges <= {"<", ">"} or _is_time_limit(trigger) or disturbed:
                return {"when": trigger}
            held = self._flag(f"{event.name}_held", trigger)
            return {"when": ("or", trigger, ("and", at_start, ("==", held, 1.0)))}
        if edges <= {"<=", ">=", "=="} and not disturbed:
            return {"when": trigger, "if": (">", TIME, 0.0)}
        held = self._flag(f"{event.name}_held", trigger)
        if disturbed:
            released = ("and", at_start, ("==", held, 1.0), ("not", trigger))
            self.entries[f"{event.name}.release"] = {
                "when": released,
                "priority": _FIRST,
                "set": {held: 0.0},
            }
        return {"when": trigger, "if": ("or", (">", TIME, 0.0), ("==", held, 0.0))}

    def _assignments(self, values: dict[str, Tree]) -> dict[str, Tree]:
        """A compartment that changes keeps the amounts in it."""
        system, result = self.system, {}
        for name, value in values.items():
            amount, size = system.amounts.get(name, (name, 1.0))
            result[amount] = product(value, size)
        for name, size in system.concentrations.items():
            if name in system.flows and system.reads(size) & values.keys():
                after = substitute(system.expand(size, values.keys()), values)
                result[name] = ("/", product(values.get(name, name), size), after)
        return result

    def _add(self, event: Event) -> None:
        system, entry = self.system, self._start(event)
        values = self._assignments(event.values)
        is_fixed = system.is_constant(*values.values())
        watched = [event.trigger if event.persistent else None, event.delay]
        is_queued = self._disturbed(
            event, *watched, *(values.values() if event.early_values else ())
        )
        if event.delay is not None or is_queued:
            entry["delay"] = event.delay or 0.0
            if event.early_values or is_queued:
                entry["values"] = "trigger"
            if not event.persistent:
                entry["cancel"] = True
        if event.priority is not None:
            entry["priority"] = event.priority
        if (
            "values" in entry
            and not is_fixed
            and not (event.early_values and values == event.values)
        ):
            self._add_in_two_steps(event, entry)
        else:
            self.entries[event.name] = entry | ({"set": values} if values else {})

    def _add_in_two_steps(self, event: Event, entry: dict[str, Any]) -> None:
        """The first waits as SBML's event does, and the second reads the values of its own time."""
        due, values = f"{event.name}.due", event.values
        if event.early_values:
            values = {name: self._flag(f"{event.name}_{name}", 0.0) for name in values}
            entry["set"] = {values[name]: value for name, value in event.values.items()}
        self.entries[due] = entry
        self.entries[event.name] = {
            "after": due,
            "priority": _FIRST,
            "set": self._assignments(values),
        }
