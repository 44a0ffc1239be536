"""Formulas: text in Python's syntax, turned into a tree for the core. It is never run as code."""

from __future__ import annotations

import ast
import keyword
import math
import warnings
from collections.abc import Callable, Mapping
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NoReturn, TypeVar

from .. import _core
from ..base import inputs

Key = TypeVar("Key")

LONGEST_TEXT = 10_000

_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.USub: "-",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
    # As NumPy spells them:
    ast.BitAnd: "and",
    ast.BitOr: "or",
    ast.Invert: "not",
}
_NUMPY_NAMES = {"minimum": "min", "maximum": "max", "power": "**", "absolute": "abs"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")
}
_TYPE_USE = (
    'type can only be compared with names in quotes, as in type == "a" or type in ("a", "b")'
)


class Formula:
    """A value that the core works out as the run goes, such as `Formula("k * area", k=0.1)`.

    It goes wherever a per-cell parameter does. A formula of `t` alone also goes where a force or a
    strain takes one number. docs/formulas.md lists the names and functions.

    Args:
        text: One expression in Python's syntax.
        constants: Numbers, by the names that the text uses.
    """

    __slots__ = ("_constants", "_text", "_tree")

    def __init__(self, text: str, **constants: float) -> None:
        if not isinstance(text, str):
            raise TypeError(f"a Formula takes its text as a string, not {text!r}")
        self._text = str(text)
        self._constants = {
            name: _constant(name, value) for name, value in sorted(constants.items())
        }
        self._tree = _Translator(self._text, self._constants).whole()

    @property
    def text(self) -> str:
        return self._text

    @property
    def constants(self) -> Mapping[str, float]:
        return MappingProxyType(self._constants)

    def tree(self) -> _core.Formula:
        """As the core takes it."""
        return self._tree

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return hash((self._text, *self._constants.items()))

    def __repr__(self) -> str:
        constants = "".join(f", {name}={value!r}" for name, value in self._constants.items())
        return f"Formula({self._text!r}{constants})"

    def __getstate__(self) -> dict[str, Any]:
        """The constructor's arguments."""
        return {"text": self._text, **self._constants}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Formula.__init__(self, **state)


def as_formula(name: str, value: object) -> Formula:
    """For an argument that is always a formula, and so may be a bare string or a number."""
    if isinstance(value, Formula):
        return value
    if isinstance(value, str):
        return Formula(value)
    try:
        return Formula(repr(_constant(name, value)))
    except TypeError:
        raise TypeError(f"{name} must be a Formula or a string, but is {value!r}") from None


def optional_formula(name: str, value: object) -> Formula | None:
    return None if value is None else as_formula(name, value)


def by_cases(
    cases: Mapping[Key, float | Formula], test: Callable[[Key], _core.Formula], otherwise: float
) -> _core.Formula:
    """A table by types as one tree. `test(key)` says where an entry applies."""
    call, number = _core.Formula.call, _core.Formula.number
    tree = call("/", [number(0), number(0)]) if math.isnan(otherwise) else number(otherwise)
    entries = []
    constants: list[str] = []
    for key, value in cases.items():
        formula = as_formula(repr(key), value)
        tree = call("where", [test(key), formula.tree(), tree])
        entries.append(f"{key!r}: {formula.text}")
        constants += formula.constants
    return tree.written_as(f"{{{', '.join(entries)}, else {otherwise:g}}}", constants)


def _constant(name: str, value: object) -> float:
    if keyword.iskeyword(name):
        raise ValueError(f"a constant cannot be called {name!r}, which is a word of Python")
    number = inputs.number(name, value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, but is {number}")
    return number


class _Translator:
    """Goes through Python's syntax tree, and refuses all that it does not know."""

    def __init__(self, text: str, constants: Mapping[str, float]) -> None:
        if len(text) > LONGEST_TEXT:
            raise ValueError(
                f"a formula has {len(text)} characters, beyond the limit of {LONGEST_TEXT}"
            )
        self.text = text.replace("\n", " ").replace("\r", " ").strip()
        self.constants = constants
        self.depth = 0
        if "#" in text and "\n" in text.strip():
            self.refuse("a formula of several lines cannot have comments", self.text.index("#"))

    def whole(self) -> _core.Formula:
        if not self.text:
            raise ValueError("a formula is empty")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                body = ast.parse(self.text, mode="eval").body
        except SyntaxError as error:
            hint = "; to compare, write ==" if " = " in self.text else ""
            self.refuse(error.msg + hint, (error.offset or len(self.text) + 1) - 1)
        except (RecursionError, MemoryError):
            self.refuse_depth(0)
        except ValueError as error:
            self.refuse(str(error), max(self.text.find("\0"), 0))
        return self.translate(body).written_as(self.text, list(self.constants))

    def refuse(self, reason: str, place: ast.expr | int) -> NoReturn:
        if not isinstance(place, int):  # its offset counts bytes
            place = len(self.text.encode()[: place.col_offset].decode())
        start = max(place - 60, 0)
        excerpt = self.text[start : place + 60]
        raise ValueError(
            f"in a formula, at column {place + 1}: {reason}\n"
            f"    {excerpt}\n    {' ' * (place - start)}^"
        ) from None

    def refuse_depth(self, place: ast.expr | int) -> NoReturn:
        self.refuse(f"operations are nested beyond the limit of {_core.Formula.most_depth}", place)

    def translate(self, node: ast.expr) -> _core.Formula:
        self.depth += 1
        if self.depth > _core.Formula.most_depth:
            self.refuse_depth(node)
        match node:
            case ast.Constant(value=int() | float() as value):
                if abs(value) > 1.79e308:
                    self.refuse("this number is too large", node)
                result = _core.Formula.number(float(value))
            case ast.Name(id="type") | ast.Constant(value=str()):
                self.refuse(_TYPE_USE, node)
            case ast.Name(id=name) if name in self.constants:
                result = _core.Formula.number(self.constants[name])
            case ast.Name(id=name):
                result = _core.Formula.name(name)
            case ast.UnaryOp(op=ast.UAdd()):
                result = self.translate(node.operand)
            case ast.Compare():
                pairs = zip(node.ops, pairwise([node.left, *node.comparators]), strict=True)
                result = self.joined("and", [self.compare(op, *pair) for op, pair in pairs], node)
            case _:
                word, operands = self.call_of(node)
                result = self.call(word, list(map(self.translate, operands)), node)
        self.depth -= 1
        return result

    def call_of(self, node: ast.expr) -> tuple[str, list[ast.expr]]:
        match node:
            case ast.BinOp(op=ast.BitXor()):
                self.refuse("write a power as **, not ^", node)
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)], [node.left, node.right]
            case ast.UnaryOp(op=op):
                return _OPERATORS[type(op)], [node.operand]
            case ast.BoolOp(op=op):
                return _OPERATORS[type(op)], node.values
            case ast.IfExp():
                return "where", [node.test, node.body, node.orelse]
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return _NUMPY_NAMES.get(name, name), node.args
            case ast.Call(func=ast.Name()):
                self.refuse("functions take no keyword arguments", node)
            case ast.Attribute() | ast.Call(func=ast.Attribute()):
                self.refuse("names have no dots: write sin(x) and pi, not np.sin(x) or np.pi", node)
        self.refuse("only numbers, names, operators and the listed functions are allowed", node)

    def call(self, word: str, operands: list[_core.Formula], node: ast.expr) -> _core.Formula:
        try:
            return _core.Formula.call(word, operands)
        except ValueError as error:
            self.refuse(str(error), node)

    def joined(self, word: str, operands: list[_core.Formula], node: ast.expr) -> _core.Formula:
        return operands[0] if len(operands) == 1 else self.call(word, operands, node)

    def compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> _core.Formula:
        for side in (left, right):
            if isinstance(getattr(side, "op", None), ast.BitAnd | ast.BitOr | ast.Invert):
                self.refuse("&, | and ~ bind before a comparison; write and, or, not", side)
        is_type = [isinstance(side, ast.Name) and side.id == "type" for side in (left, right)]
        if not any(is_type):
            if type(op) not in _OPERATORS:
                self.refuse("compare numbers by <, <=, >, >=, == or !=", left)
            operands = [self.translate(left), self.translate(right)]
            return self.call(_OPERATORS[type(op)], operands, left)
        other = right if is_type[0] else left
        if isinstance(op, ast.Eq | ast.NotEq):
            names = [other]
        elif isinstance(op, ast.In | ast.NotIn) and isinstance(
            other, ast.Tuple | ast.List | ast.Set
        ):
            names = other.elts
        else:
            names = []
        if not names:
            self.refuse(_TYPE_USE, left)
        found = self.joined("or", [self.type_test(name) for name in names], left)
        return self.call("not", [found], left) if isinstance(op, ast.NotEq | ast.NotIn) else found

    def type_test(self, name: ast.expr) -> _core.Formula:
        if not isinstance(name, ast.Constant) or type(name.value) not in (str, int):
            self.refuse(_TYPE_USE, name)
        return _core.Formula.type_is(str(name.value).encode(errors="replace").decode())
