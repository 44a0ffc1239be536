"""Finished points on disk, a JSON file each. The format is in docs/files.md."""

from __future__ import annotations

import json
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..io.opening import PathLike, replacing
from .identity import identity_of, revision_of
from .old_names import OldNames, source_hash
from .points import Point, digest, functions_in

_VERSION = 1

_CHANGED = (
    "the function has changed since {count} point(s) were kept in {folder}, or a variable or "
    "function that it uses has; to run them again, use another folder"
)
_UNCERTAIN = (
    "{count} point(s) in {folder} are from an earlier avmcore, which did not record all that tells "
    "this function from others of its name; if another may have made them, use another folder"
)
_ANONYMOUS = (
    "{count} point(s) in {folder} are run again: an earlier avmcore kept them for a lambda, but "
    "did not record for which"
)


class _Entry(NamedTuple):
    result: dict[str, Any]
    source: str
    revision: str | None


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


class Cache:
    """Keeps each function's points apart from those of others."""

    def __init__(self, folder: PathLike, function: Callable[..., Any], points: list[Point]) -> None:
        """Takes the hashes now, since running the function may change what it holds."""
        self._folder = Path(folder)
        self._function = function
        self._points = points
        self._source = source_hash(function)
        known: dict[int, tuple[str, str]] = {}
        self._hashes: dict[str, tuple[str, str]] = {}
        for point in points:
            functions = [function, *functions_in(point.parameters)]
            for one in functions:
                if id(one) not in known:
                    known[id(one)] = identity_of(one), revision_of(one)
            identities, revisions = zip(*(known[id(one)] for one in functions), strict=True)
            self._hashes[point.name] = digest([identities, point.name])[:32], digest(revisions)
        self._folder.mkdir(parents=True, exist_ok=True)

    def read(self) -> dict[str, dict[str, Any]]:
        """The results that it has, by the points' names."""
        found = {}
        notes: Counter[str] = Counter()
        old = OldNames(self._function)
        for point in self._points:
            name, revision = self._hashes[point.name]
            entry = self._entry(name)
            if entry is None:
                old_name = old.name(point)
                if old_name is None or (entry := self._entry(old_name)) is None:
                    continue
                if old.is_anonymous:
                    notes[_ANONYMOUS] += 1
                    continue
                if entry.source == self._source and not old.is_certain(point):
                    notes[_UNCERTAIN] += 1
            if entry.source != self._source or entry.revision not in (None, revision):
                notes[_CHANGED] += 1
            found[point.name] = entry.result
        for note, count in notes.items():
            warnings.warn(note.format(count=count, folder=self._folder), stacklevel=3)
        return found

    def _entry(self, name: str) -> _Entry | None:
        path = self._folder / f"{name}.json"
        try:
            entry = json.loads(path.read_bytes())
            if entry["version"] <= _VERSION:
                return _Entry(
                    dict(_decode(entry["result"])), entry["source"], entry.get("revision")
                )
        except FileNotFoundError:
            return None
        except (ValueError, LookupError, TypeError, RecursionError):
            warnings.warn(f"{path} is damaged, so its point is run again", stacklevel=4)
            return None
        raise ValueError(f"{path} is from a newer avmcore; upgrade, or use another folder")

    def write(self, point: Point, result: dict[str, Any]) -> None:
        """A result that cannot be kept is still in the table, so this only warns."""
        name, revision = self._hashes[point.name]
        try:
            entry = {
                "version": _VERSION,
                "point": {key: repr(value) for key, value in point.columns().items()},
                "source": self._source,
                "revision": revision,
                "result": _encode(result),
            }
            with replacing(self._folder / f"{name}.json", durably=True) as file:
                file.write(json.dumps(entry).encode())
        except (TypeError, OSError) as error:
            warnings.warn(f"the cache cannot keep a result: {error}", stacklevel=3)
