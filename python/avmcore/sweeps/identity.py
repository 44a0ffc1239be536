"""Telling one function from another, and noticing that a function was changed."""

from __future__ import annotations

import contextlib
import dis
import functools
import hashlib
import inspect
import itertools
import re
import sys
import sysconfig
import weakref
from collections import defaultdict
from collections.abc import ItemsView, Iterator, ValuesView
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from ..running.events import Events
from ..tissue.fields import Fields

_LIBRARIES = re.compile(
    r".*/(site|dist)-packages/|<frozen |"
    + "|".join(
        re.escape(f"{p}/") for p in (sysconfig.get_path("stdlib"), Path(__file__).parents[1])
    )
)
_ADDING_METHODS = {"append", "extend", "add", "put", "write"}

# The lists, dicts and sets that a function had when it was first seen, with their hashes then.
_first_seen: weakref.WeakKeyDictionary[FunctionType, dict[str, tuple[object, str]]] = (
    weakref.WeakKeyDictionary()
)


def identity_of(function: object) -> str:
    """A hash that differs between functions, and outlasts edits to a named one that has source."""
    return _Hasher(with_edits=False).hash(function)


def revision_of(function: object) -> str:
    """A hash that also covers its code, and the globals and user's functions that it reads."""
    return _Hasher(with_edits=True).hash(function)


def source_of(function: Any) -> str:
    """Empty if there is none."""
    code = getattr(function, "__code__", None)
    if (
        code
        and code.co_filename in ("<string>", "<stdin>")
        and not hasattr(function, "__wrapped__")
    ):
        return ""  # many texts go by these names
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):
        return ""


def code_within(code: CodeType) -> Iterator[CodeType]:
    """Itself, and that of the functions and comprehensions in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_within(constant)


def variables_of(function: FunctionType) -> tuple[dict[str, Any], dict[str, Any]]:
    """The captured and the global variables that it reads, without logs that it only adds to."""
    uses: dict[str, set[object]] = defaultdict(set)
    global_names = set()
    for code in code_within(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for step, after in itertools.pairwise(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                global_names.add(step.argval)
            elif not (step.opname.startswith("LOAD") and step.opname.endswith("DEREF")):
                continue
            is_method = after.opname in ("LOAD_ATTR", "LOAD_METHOD")
            uses[step.argval].add(after.argval if is_method else None)

    def is_read(name: str, value: object) -> bool:
        is_log = isinstance(value, list | set) and uses[name] <= _ADDING_METHODS
        return bool(uses[name]) and not is_log

    captured = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            captured[name] = cell.cell_contents
    shared = {
        name: function.__globals__[name] for name in global_names & function.__globals__.keys()
    }
    return (
        {name: value for name, value in sorted(captured.items()) if is_read(name, value)},
        {name: value for name, value in sorted(shared.items()) if is_read(name, value)},
    )


def _is_users(value: object) -> bool:
    """Whether it is a function or class from outside the installed libraries."""
    if isinstance(value, type):
        file = getattr(sys.modules.get(value.__module__), "__file__", None)
        if file and value.__module__ != "__main__":
            return not _LIBRARIES.match(file)
        methods = filter(inspect.isfunction, vars(value).values())
        return value.__module__ == "__main__" or any(map(_is_users, methods))
    return isinstance(value, FunctionType) and not _LIBRARIES.match(value.__code__.co_filename)


def _goes_by_name(function: FunctionType) -> bool:
    return function.__name__ != "<lambda>" and bool(source_of(function))


def _members(cls: type) -> list[dict[str, object]]:
    """What the user has written in a class and its bases."""
    return [
        {
            name: member.fget if isinstance(member, property) else member
            for name, member in vars(base).items()
            if name in ("__init__", "__call__") or not name.startswith(("__", "_abc_"))
        }
        for base in filter(_is_users, cls.__mro__)
    ]


class _Hasher:
    """Hashes any value by its content, alike in every process."""

    def __init__(self, *, with_edits: bool) -> None:
        self._with_edits = with_edits
        self._known: dict[int, tuple[object, str]] = {}  # holds each value, so its id stays its own

    def hash(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "itself"
            text = repr([type(value).__qualname__, *self._parts(value)])
            self._known[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        if type(value) in (list, tuple):
            return [self.hash(item) for item in value]
        if type(value) is dict:
            return [*sorted(self.hash(item) for item in value.items())]
        # Pickle cannot save these views, and their repr leaves values out.
        if isinstance(value, Fields | Events | MappingProxyType):
            return [self.hash(dict(value))]
        if isinstance(value, ValuesView | ItemsView):
            return [self.hash(list(value))]
        if isinstance(value, set | frozenset):
            return [*sorted(self.hash(item) for item in value)]
        if isinstance(value, bytes):
            return [hashlib.sha256(value).digest()]
        if type(value) in (np.ndarray, np.memmap) and not value.dtype.hasobject:
            content = hashlib.sha256(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
            return [str(value.dtype), value.shape, content.digest()]
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, CodeType):
            counts = value.co_argcount, value.co_kwonlyargcount
            names = value.co_names, value.co_varnames, value.co_freevars
            handlers = getattr(value, "co_exceptiontable", b"")
            return [value.co_code, handlers, counts, names, self.hash(value.co_consts)]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            return [value.__qualname__, self.hash(_members(value))]
        return self._object_parts(value)

    def _function_parts(self, function: FunctionType) -> list[object]:
        captured, shared = variables_of(function)
        defaults = function.__defaults__, function.__kwdefaults__
        parts: list[object] = [function.__module__, function.__qualname__, self.hash(defaults)]
        if not _is_users(function):
            if function.__name__ == "<lambda>":
                parts.append(self.hash(function.__code__))
        elif self._with_edits or not _goes_by_name(function):
            parts.append(self.hash(function.__code__))
            captured |= shared
        for name, value in captured.items():
            hashed = self.hash(value)
            if isinstance(value, list | dict | set) and not self._with_edits:
                # Changing one in place is an edit, and makes no other function of this one.
                seen = _first_seen.setdefault(function, {})
                if name not in seen or seen[name][0] is not value:
                    seen[name] = value, hashed
                hashed = seen[name][1]
            parts.append((name, hashed))
        return parts

    def _object_parts(self, value: Any) -> list[object]:
        """What pickle would save of it."""
        if isinstance(value, staticmethod | classmethod):
            return [self.hash(value.__func__)]
        if inspect.ismethod(value):
            return [self.hash([value.__func__, value.__self__])]
        try:
            wrapped = vars(value).get("__wrapped__") if hasattr(value, "__dict__") else None
            if wrapped and not _is_users(type(value)) and type(value) is not functools.partial:
                return [self.hash(wrapped)]  # by a library's decorator, such as a compiler
            saved = value.__reduce_ex__(4)
            if isinstance(saved, str):
                return [saved]
            return [self.hash([*saved[:3], *(list(items or ()) for items in saved[3:5])])]
        except Exception:  # a lock, an open file, or something nested too deeply
            return [re.sub(r"0x[0-9a-f]+", "", repr(value))]
