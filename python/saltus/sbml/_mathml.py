"""From libSBML's syntax trees to formulas."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, NoReturn

import libsbml

from .._errors import ScenarioError
from ._formula import FALSE, TIME, TRUE, Tree, condition, is_condition, operator, subtrees

RATE = "rateOf"
_UNDEFINED = ("sqrt", -1.0)


def refuse(feature: str) -> NoReturn:
    raise ScenarioError(f"the model uses {feature}, which Saltus cannot express")


def number(value: float, where: str) -> float:
    if not math.isfinite(value):
        refuse(f"an infinite or NaN value in {where}")
    return float(value)


def _many(
    head: str, empty: Tree, each: Callable[[Tree], Tree] = lambda x: x
) -> Callable[..., Tree]:
    def join(*arguments: Tree) -> Tree:
        parts = [each(argument) for argument in arguments] or [empty]
        return (head, *parts) if len(parts) > 1 else parts[0]

    return join


_all = _many("and", TRUE, condition)


def _relation(head: str) -> Callable[..., Tree]:
    return lambda *arguments: _all(*((head, *pair) for pair in itertools.pairwise(arguments)))


def _piecewise(*arguments: Tree) -> Tree:
    tree = arguments[-1] if len(arguments) % 2 else _UNDEFINED
    for value, test in reversed(list(zip(arguments[::2], arguments[1::2], strict=False))):
        tree = ("if", condition(test), value, tree)
    return tree


def _xor(*arguments: Tree) -> Tree:
    conditions = [condition(argument) for argument in arguments] or [FALSE]
    return functools.reduce(lambda a, b: ("!=", a, b), conditions)


def _quotient(a: Tree, b: Tree) -> Tree:
    ratio = ("/", a, b)
    return ("if", ("<", ratio, 0.0), ("ceil", ratio), ("floor", ratio))


def _logarithm(base: Tree, x: Tree) -> Tree:
    return ("log10", x) if base == 10 else ("/", ("log", x), ("log", base))


def _unary(name: str) -> Callable[[Tree], Tree]:
    return lambda x: (name, x)


def _reciprocal_of(name: str) -> Callable[[Tree], Tree]:
    return lambda x: ("/", 1.0, (name, x))


def _of_reciprocal(name: str) -> Callable[[Tree], Tree]:
    return lambda x: (name, ("/", 1.0, x))


_BY_NAME: dict[str, Callable[..., Tree]] = {
    "PLUS": _many("+", 0.0),
    "TIMES": _many("*", 1.0),
    "MINUS": lambda a, b=None: ("neg", a) if b is None else ("-", a, b),
    "DIVIDE": lambda a, b: ("/", a, b),
    "POWER": lambda a, b: ("^", a, b),
    "NAME_TIME": lambda: TIME,
    "NAME_AVOGADRO": lambda: 6.02214179e23,  # as SBML defines it
    "CONSTANT_E": lambda: ("exp", 1.0),
    "CONSTANT_PI": lambda: math.pi,
    "CONSTANT_TRUE": lambda: TRUE,
    "CONSTANT_FALSE": lambda: FALSE,
    "LOGICAL_AND": _all,
    "LOGICAL_OR": _many("or", FALSE, condition),
    "LOGICAL_XOR": _xor,
    "LOGICAL_NOT": lambda a: ("not", condition(a)),
    "LOGICAL_IMPLIES": lambda a, b: ("or", ("not", condition(a)), condition(b)),
    "FUNCTION_POWER": lambda a, b: ("^", a, b),
    "FUNCTION_ROOT": lambda n, x: ("sqrt", x) if n == 2 else ("^", x, ("/", 1.0, n)),
    "FUNCTION_LOG": _logarithm,
    "FUNCTION_LN": _unary("log"),
    "FUNCTION_CEILING": _unary("ceil"),
    "FUNCTION_RATE_OF": _unary(RATE),
    "FUNCTION_PIECEWISE": _piecewise,
    "FUNCTION_MIN": _many("min", _UNDEFINED),
    "FUNCTION_MAX": _many("max", _UNDEFINED),
    "FUNCTION_QUOTIENT": _quotient,
    "FUNCTION_REM": lambda a, b: ("-", a, ("*", b, _quotient(a, b))),
    "FUNCTION_DELAY": lambda *_: refuse("delay() in a formula"),
}
for _name, _head in dict(LT="<", LEQ="<=", GT=">", GEQ=">=", EQ="==", NEQ="!=").items():
    _BY_NAME[f"RELATIONAL_{_name}"] = _relation(_head)
for _name in ("abs", "exp", "floor", "factorial"):
    _BY_NAME[f"FUNCTION_{_name.upper()}"] = _unary(_name)
for _pair, _h in itertools.product([("sin", "csc"), ("cos", "sec"), ("tan", "cot")], ["", "h"]):
    _name, _other = _pair[0] + _h, _pair[1] + _h
    _BY_NAME[f"FUNCTION_{_name.upper()}"] = _unary(_name)
    _BY_NAME[f"FUNCTION_{_other.upper()}"] = _reciprocal_of(_name)
    _BY_NAME[f"FUNCTION_ARC{_name.upper()}"] = _unary("a" + _name)
    _BY_NAME[f"FUNCTION_ARC{_other.upper()}"] = _of_reciprocal("a" + _name)
_OPERATORS = {getattr(libsbml, f"AST_{name}"): build for name, build in _BY_NAME.items()}

# A function of the model's own with one of these names is written out where it is called.
_BUILT_IN = {
    *(name.removeprefix("FUNCTION_").lower().replace("arc", "a") for name in _BY_NAME),
    *(
        "if",
        "der",
        "sqrt",
        "log10",
        "ceil",
        "sign",
        "mod",
        "atan2",
        "neg",
        "and",
        "or",
        "not",
        RATE,
    ),
    *("sum", "prod", "any", "all", "active"),
}


def _operands(node: Any) -> list[Any]:
    """libSBML nests a long sum to the left, deeper than Python can recurse."""
    kind = node.getType()
    found: list[Any] = []
    while True:
        children = [node.getChild(i) for i in range(node.getNumChildren())]
        nests = kind in (libsbml.AST_PLUS, libsbml.AST_TIMES) and children
        if not nests or children[0].getType() != kind:
            return [*children, *reversed(found)]
        node = children[0]
        found += reversed(children[1:])


class Reader:
    """Reads the formulas of one model. `names` has the scenario's name for each id."""

    def __init__(self, model: Any, names: Mapping[str, str]) -> None:
        self.model, self.names = model, names
        self.functions: dict[str, tuple[list[str], Tree]] = {}  # those that stay functions

    def read(self, node: Any, where: str, local: Mapping[str, Tree] | None = None) -> Tree:
        local = local or {}
        if node.isNumber():
            value = node.getValue()
            if node.getType() == libsbml.AST_REAL_E:  # getValue rounds twice
                value = float(Decimal(repr(node.getMantissa())).scaleb(node.getExponent()))
            return number(value, where)
        if node.getType() == libsbml.AST_NAME:
            name = node.getName()
            if name not in local and name not in self.names:
                raise ScenarioError(f"{where} reads {name!r}, which the model does not declare")
            return local[name] if name in local else self.names[name]
        arguments = [self.read(child, where, local) for child in _operands(node)]
        if node.getType() == libsbml.AST_FUNCTION:
            return self._call(node.getName(), arguments, where)
        if node.getType() not in _OPERATORS:
            refuse(f"the function {node.getName()} in {where}")
        try:
            return _OPERATORS[node.getType()](*arguments)
        except TypeError:
            formula = libsbml.formulaToL3String(node)
            raise ScenarioError(f"{formula} in {where} has a wrong number of arguments") from None

    def _call(self, name: str, arguments: list[Tree], where: str) -> Tree:
        definition = self.model.getFunctionDefinition(name)
        if definition is None or definition.getBody() is None:
            raise ScenarioError(f"{where} calls {name!r}, which the model does not define")
        ids = [definition.getArgument(i).getName() for i in range(definition.getNumArguments())]
        if len(ids) != len(arguments):
            raise ScenarioError(f"{where} calls {name!r} with a wrong number of arguments")
        formal = [id + "_" * (id in ("t", "pi", "and", "or", "not")) for id in ids]
        if name not in self.functions:
            body = self.read(definition.getBody(), name, dict(zip(ids, formal, strict=True)))
            taken = name in _BUILT_IN or name != self.names[name]
            if taken or len({*formal}) < len(formal) or not _stands_alone(body, formal):
                return self.read(definition.getBody(), name, dict(zip(ids, arguments, strict=True)))
            self.functions[name] = formal, body
        return (name, *arguments)


def _stands_alone(body: Tree, formal: list[str]) -> bool:
    """Plain arithmetic, whose meaning does not depend on what its arguments are."""
    return all(
        part in formal
        if isinstance(part, str)
        else not is_condition(part) and operator(part) not in (RATE, "floor", "ceil", "factorial")
        for part in subtrees(body)
    )
