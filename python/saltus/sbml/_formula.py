"""Formulas as trees, and their text in a scenario.

A tree is a name, a number, or a tuple of an operator or function and its arguments.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

Tree = str | float | tuple[Any, ...]

TIME = "t"
TRUE, FALSE = (">", 1.0, 0.0), ("<", 1.0, 0.0)  # a model may have a variable called `true`
RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_CONDITIONS = (*RELATIONS, "and", "or", "not")
_LEVELS = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7, "^": 8}
_LEVELS |= dict.fromkeys(RELATIONS, 4)
_ATOM = 9


def operator(tree: Tree) -> str | None:
    return tree[0] if isinstance(tree, tuple) else None


def is_condition(tree: Tree) -> bool:
    return operator(tree) in _CONDITIONS


def condition(tree: Tree) -> Tree:
    return tree if is_condition(tree) else ("!=", tree, 0.0)


def product(*factors: Tree) -> Tree:
    kept = [factor for factor in factors if factor != 1]
    return ("*", *kept) if len(kept) > 1 else kept[0] if kept else 1.0


def subtrees(tree: Tree) -> Iterator[Tree]:
    yield tree
    for argument in tree[1:] if isinstance(tree, tuple) else ():
        yield from subtrees(argument)


def names(tree: Tree) -> set[str]:
    return {part for part in subtrees(tree) if isinstance(part, str)}


def rewrite(tree: Tree, change: Callable[[Any], Tree]) -> Tree:
    """From the leaves up."""
    if isinstance(tree, tuple):
        tree = (tree[0], *(rewrite(argument, change) for argument in tree[1:]))
    return change(tree)


def substitute(tree: Tree, values: Mapping[str, Tree]) -> Tree:
    return rewrite(tree, lambda part: values.get(part, part) if isinstance(part, str) else part)


def _level(tree: Tree) -> int:
    if isinstance(tree, tuple):
        return _LEVELS.get(tree[0], _ATOM)
    return _LEVELS["neg"] if not isinstance(tree, str) and tree < 0 else _ATOM


def _operand(tree: Tree, least: int) -> str:
    return text(tree) if _level(tree) >= least else f"({text(tree)})"


def text(tree: Tree) -> str:
    if isinstance(tree, str):
        return tree
    if not isinstance(tree, tuple):
        return repr(float(tree)).removesuffix(".0")
    head, *arguments = tree
    level = _level(tree)
    if level == _ATOM:
        return f"{head}({', '.join(map(text, arguments))})"
    if head == "not":
        return f"not {_operand(arguments[0], _ATOM)}"
    if head == "neg":
        return f"-{_operand(arguments[0], _LEVELS['^'])}"
    first = _operand(arguments[0], level + (head == "^" or head in RELATIONS))
    rest = [_operand(argument, level + 1) for argument in arguments[1:]]
    if head == "+":
        return first + "".join(
            f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest
        )
    return str(head if level > _LEVELS["+"] else f" {head} ").join([first, *rest])
