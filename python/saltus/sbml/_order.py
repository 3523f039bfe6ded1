"""SBML takes simultaneous events of equal priority in random order, and Saltus in file order."""

import functools
import itertools

from .._errors import warn
from ._events import Event
from ._formula import Tree, subtrees
from ._mathml import refuse
from ._scenario import Scenario


def _order_matters(scenario: Scenario, a: Event, b: Event) -> bool:
    depends_on = scenario.system.depends_on
    if any(b.values.get(name, value) != value for name, value in a.values.items()):
        return True
    if any(x.writes & depends_on(y.trigger, *y.values.values()) for x, y in [(a, b), (b, a)]):
        return True
    onlookers = (depends_on(event.trigger) for event in scenario.events.all)
    return any(reads & a.writes and reads & b.writes for reads in onlookers)


def check_order(scenario: Scenario) -> None:
    """Refuses a model whose result is bound to be random, and warns where it may be."""
    ranked = [(e, e.priority) for e in scenario.events.all if e.priority is not None]
    if len(ranked) < 2:
        return
    is_constant = scenario.system.is_constant
    trees = [tree for e, priority in ranked for tree in (e.trigger, e.delay or 0.0, priority)]
    constants = {part for tree in trees for part in subtrees(tree) if is_constant(part)}
    at_start = scenario.evaluate([*constants, *trees])

    @functools.cache
    def by_value(tree: Tree) -> Tree:
        if tree in constants:
            return float(f"{at_start[tree]:.12g}")
        return (tree[0], *map(by_value, tree[1:])) if isinstance(tree, tuple) else tree

    def meet(a: Event, b: Event) -> bool:
        start = all(event.fires_at_start and at_start[event.trigger] for event in (a, b))
        together = start or by_value(a.trigger) == by_value(b.trigger)
        return together and by_value(a.delay or 0.0) == by_value(b.delay or 0.0)

    doubtful = None
    for (a, first), (b, second) in itertools.combinations(ranked, 2):
        tied = at_start[first] == at_start[second] and is_constant(first) == is_constant(second)
        if tied and (meet(a, b) or not doubtful) and _order_matters(scenario, a, b):
            if meet(a, b):
                refuse(f"random order between the events {a.name} and {b.name}")
            doubtful = f"{a.name} and {b.name}"
    if doubtful:
        warn(f"the events {doubtful} have one priority; if they meet, they run in that order")
