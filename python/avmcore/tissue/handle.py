"""Safe access to a tissue in the core."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from .. import _core

T = TypeVar("T")


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, list | tuple):
        for item in value:
            _frozen(item)
    return value


class Handle:
    """Owns a core tissue. The core runs without the GIL, so other threads must wait their turn.

    Arrays are read-only copies, kept until the tissue changes, so indexing in a loop is cheap.
    """

    def __init__(self, core: _core.Tissue, clock: tuple[int, float] = (0, 0.0)) -> None:
        self.clock = clock  # the step and time of the simulation that last advanced it
        self._core = core
        self._lock = threading.RLock()
        self._in_use = False
        self._cache: dict[str, Any] = {}
        self._revision = -1

    def read(self, key: str, compute: Callable[[_core.Tissue], T]) -> T:
        with self._lock:
            if self._revision != self._core.revision():
                self._revision = self._core.revision()
                self._cache.clear()
            if key not in self._cache:
                self._cache[key] = _frozen(compute(self._core))
            value: T = self._cache[key]
            return value

    def peek(self, compute: Callable[[_core.Tissue], T]) -> T:
        """Like `read`, but nothing is kept."""
        with self._lock:
            return compute(self._core)

    @contextmanager
    def exclusive(self) -> Iterator[_core.Tissue]:
        """For changing the tissue, or evaluating forces on it."""
        with self._lock:
            if self._in_use:
                raise RuntimeError(
                    "a force function may read the tissue, but not change it or call the "
                    "simulation; use a Callback for that"
                )
            self._in_use = True
            try:
                yield self._core
            finally:
                self._in_use = False
