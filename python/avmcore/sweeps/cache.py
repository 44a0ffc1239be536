"""Finished points on disk, a JSON file each. The format is in docs/files.md."""

from __future__ import annotations

import functools
import inspect
import json
import numbers
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..io.files import PathLike, replacing
from .points import Point, digest

_VERSION = 1


def _encode(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU":
        return {"array": value.ravel().tolist(), "dtype": value.dtype.str, "shape": value.shape}
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value))}
    if isinstance(value, Mapping):
        return {"items": [[_encode(key), _encode(item)] for key, item in value.items()]}
    raise TypeError(
        f"it holds numbers, strings, arrays, lists and dicts, not {type(value).__name__}"
    )


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return [_decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return np.array(value["array"], value["dtype"]).reshape(value["shape"])[()]
    if "tuple" in value:
        return tuple(_decode(value["tuple"]))
    return {_decode(key): _decode(item) for key, item in value["items"]}


def _source_of(function: Any) -> str:
    try:
        return digest(inspect.getsource(getattr(function, "func", function)))
    except (OSError, TypeError):
        return ""


def _identity_of(function: Any) -> str:
    """Its name, and the plain values that it has captured. A lambda's name is its code."""
    if isinstance(function, functools.partial):
        return digest([_identity_of(function.func), function.args, function.keywords])
    captured = inspect.getclosurevars(function).nonlocals if inspect.isfunction(function) else {}
    constants = {k: v for k, v in captured.items() if isinstance(v, numbers.Real | str)}
    is_lambda = getattr(function, "__name__", "") == "<lambda>"
    return digest([function, constants, _source_of(function) if is_lambda else ""])


class Cache:
    """Keeps each function's points apart from those of others."""

    def __init__(self, folder: PathLike, function: Callable[..., Any]) -> None:
        self._folder = Path(folder)
        self._function = _identity_of(function)
        self._source = _source_of(function)
        self._folder.mkdir(parents=True, exist_ok=True)

    def _path(self, point: Point) -> Path:
        return self._folder / f"{digest([self._function, point.name])[:32]}.json"

    def read(self, points: list[Point]) -> dict[str, dict[str, Any]]:
        """The results that it has, by the points' names."""
        found, outdated = {}, 0
        for point in points:
            path = self._path(point)
            try:
                entry = json.loads(path.read_bytes())
                is_newer = entry["version"] > _VERSION
                if not is_newer:
                    found[point.name] = dict(_decode(entry["result"]))
                    outdated += entry["source"] != self._source
            except FileNotFoundError:
                continue
            except (ValueError, LookupError, TypeError, RecursionError):
                warnings.warn(f"{path} is damaged, so its point is run again", stacklevel=3)
                continue
            if is_newer:
                raise ValueError(f"{path} is from a newer avmcore; upgrade, or use another folder")
        if outdated:
            warnings.warn(
                f"the function has changed since {outdated} point(s) were kept in {self._folder}; "
                "to run them again, use another folder",
                stacklevel=3,
            )
        return found

    def write(self, point: Point, result: dict[str, Any]) -> None:
        """A result that cannot be kept is still in the table, so this only warns."""
        try:
            entry = {
                "version": _VERSION,
                "point": {name: repr(value) for name, value in point.columns().items()},
                "source": self._source,
                "result": _encode(result),
            }
            with replacing(self._path(point), durably=True) as file:
                file.write(json.dumps(entry).encode())
        except (TypeError, OSError) as error:
            warnings.warn(f"the cache cannot keep a result: {error}", stacklevel=3)
