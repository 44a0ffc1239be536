"""The terms of `Simulation(writers=...)` that need no file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, overload

from .parameters import interval
from .tissue import Tissue

if TYPE_CHECKING:
    from .simulation import Simulation


class Writer(ABC):
    """Something done at each step that is a multiple of `every`, step 0 included, and once only."""

    def __init__(self, every: int) -> None:
        self._every = interval(f"{type(self).__name__}: every", every)

    @property
    def every(self) -> int:
        return self._every

    @abstractmethod
    def write(self, sim: Simulation) -> None: ...


class Callback(Writer):
    """Calls `function(sim)`, which may change the tissue or the simulation or call `sim.stop()`."""

    def __init__(self, function: Callable[[Simulation], object], every: int) -> None:
        super().__init__(every)
        if not callable(function):
            raise TypeError(f"Callback: function must be callable, but is {function!r}")
        self.function = function

    def write(self, sim: Simulation) -> None:
        self.function(sim)

    def __repr__(self) -> str:
        return f"Callback({self.function!r}, every={self.every})"


class Recorder(Writer, Sequence[Tissue]):
    """Keeps copies of the tissue in memory: a sequence of frames for `analysis` and `animate`."""

    def __init__(self, every: int) -> None:
        super().__init__(every)
        self._frames: list[Tissue] = []

    def write(self, sim: Simulation) -> None:
        self._frames.append(sim.tissue.copy())

    @overload
    def __getitem__(self, index: int) -> Tissue: ...
    @overload
    def __getitem__(self, index: slice) -> list[Tissue]: ...
    def __getitem__(self, index: int | slice) -> Tissue | list[Tissue]:
        return self._frames[index]

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return f"Recorder(every={self.every})"
