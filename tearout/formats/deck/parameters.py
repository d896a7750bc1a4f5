"""*Parameter: arithmetic that is worked out here, never run as code, and put in for <name>."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from .card import Card
from .findings import Fault, Place

_USE = re.compile(r"<(\w+)>")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "log10", "pow")},
    **{"abs": abs, "min": min, "max": max, "int": math.trunc, "float": float},
}
_LONGEST = 500


def substitute_parameters(cards: list[Card]) -> None:
    values: dict[str, float | str] = {"pi": math.pi}
    definitions = [card for card in cards if card.keyword == "PARAMETER"]
    for card in definitions:
        for row, line in enumerate(card.lines):
            if line.strip() and not line.lstrip().startswith("#"):
                name, _, formula = line.partition("=")
                values[name.strip()] = _worked_out(card, row, formula.strip(), values)

    def filled(place: Place, text: str) -> str:
        def value(found: re.Match[str]) -> str:
            if found[1] not in values:
                line = place.line + text.count("\n", 0, found.start())
                message = f"The parameter {found[0]} is not defined; add it under *Parameter."
                raise Fault(place._replace(line=line), message)
            return str(values[found[1]]).removesuffix(".0")

        return _USE.sub(value, text)

    for card in cards if definitions else ():
        if card.keyword not in ("HEADING", "PARAMETER"):
            card.options = {key: filled(card.place, text) for key, text in card.options.items()}
            card.chunks = [(place, filled(place, text)) for place, text in card.chunks]


def _worked_out(card: Card, row: int, formula: str, values: dict[str, float | str]) -> float | str:
    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=name):
                return float(values[name])
            case ast.UnaryOp(op=op, operand=operand):
                return float(_OPERATORS[type(op)](value(operand)))
            case ast.BinOp(left=left, op=op, right=right):
                return float(_OPERATORS[type(op)](value(left), value(right)))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return float(_FUNCTIONS[name](*map(value, arguments)))
        raise ValueError

    if quoted := re.fullmatch(r"""(["'])([^"']*)\1""", formula):
        return quoted[2]
    try:
        if len(formula) <= _LONGEST:
            return value(ast.parse(formula, mode="eval").body)
    except (SyntaxError, ValueError, KeyError, TypeError, ArithmeticError, RecursionError):
        pass
    raise card.fault("Cannot work this parameter out. Write name = a number or arithmetic.", row)
