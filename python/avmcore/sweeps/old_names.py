"""Finding the cache files that have no `revision`, whose names say less about their function."""

from __future__ import annotations

import ast
import functools
import inspect
import numbers
import re
import textwrap
from typing import Any

from .identity import code_within, source_of, variables_of
from .points import Point, digest, functions_in


def source_hash(function: Any) -> str:
    source = source_of(getattr(function, "func", function))
    return digest(source) if source else ""


class OldNames:
    """The names of a function's files, and how far they can be trusted to be its own."""

    def __init__(self, function: Any) -> None:
        try:
            self._key: str | None = _key_of(function)
        except (TypeError, ValueError, RecursionError):  # such a function had no cache
            self._key = None
        self._is_certain = self._key is not None and _key_is_complete(function)
        while isinstance(function, functools.partial):
            function = function.func
        self.is_anonymous = _is_lambda(function) and not _is_alone_in_its_source(function)

    def name(self, point: Point) -> str | None:
        return self._key and digest([self._key, point.name])[:32]

    def is_certain(self, point: Point) -> bool:
        return self._is_certain and _names_suffice(point.parameters)


def _key_of(function: Any) -> str:
    """Its name, the numbers and strings that it has captured, and a lambda's lines of source."""
    if isinstance(function, functools.partial):
        return digest([_key_of(function.func), function.args, function.keywords])
    captured = inspect.getclosurevars(function).nonlocals if inspect.isfunction(function) else {}
    constants = {k: v for k, v in captured.items() if isinstance(v, numbers.Real | str)}
    return digest([function, constants, source_hash(function) if _is_lambda(function) else ""])


def _is_lambda(function: Any) -> bool:
    return inspect.isfunction(function) and function.__name__ == "<lambda>"


def _is_alone_in_its_source(function: Any) -> bool:
    own = sum(code.co_name == "<lambda>" for code in code_within(function.__code__))
    return 0 < len(re.findall(r"\blambda\b", source_of(function))) <= own


def _names_suffice(values: Any) -> bool:
    return not any("<" in f.__qualname__ or inspect.ismethod(f) for f in functions_in(values))


def _key_is_complete(function: Any) -> bool:
    """Whether the key and the source hold all that tells it from other functions."""
    if isinstance(function, functools.partial):
        return _key_is_complete(function.func) and _names_suffice(
            [function.args, function.keywords]
        )
    if not inspect.isfunction(function) or not source_of(function):
        return False
    captured, shared = variables_of(function)
    if not all(isinstance(value, numbers.Real | str) for value in captured.values()):
        return False
    if _is_lambda(function) and not all(
        callable(v) or inspect.ismodule(v) for v in shared.values()
    ):
        return False
    return not (function.__defaults__ or function.__kwdefaults__) or _has_literal_defaults(function)


def _has_literal_defaults(function: Any) -> bool:
    try:
        tree = ast.parse(textwrap.dedent(source_of(function)))
        arguments = next(node for node in ast.walk(tree) if isinstance(node, ast.arguments))
        for default in filter(None, [*arguments.defaults, *arguments.kw_defaults]):
            ast.literal_eval(default)
    except (SyntaxError, ValueError, StopIteration):
        return False
    return True
