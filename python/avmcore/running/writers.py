"""The terms of `Simulation(writers=...)` that need no file."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from ..terms.parameters import Every, interval
from ..tissue import Tissue

if TYPE_CHECKING:
    from .simulation import Simulation


class Writer(ABC):
    """Something done once at each multiple of `every`, in steps or as a `Time`, 0 included.

    If `write` raises, the run ends at that step, and the next run calls it for that step again.
    """

    _is_checkpoint = False

    def __init__(self, every: Every) -> None:
        self._every = interval(f"{type(self).__name__}: every", every)

    @property
    def every(self) -> Every:
        return self._every

    @abstractmethod
    def write(self, sim: Simulation) -> None: ...

    def _restore(self, sim: Simulation) -> None:  # noqa: B027
        """Called when the simulation has come out of a checkpoint or a pickle."""

    def _reserve(self, sim: Simulation) -> AbstractContextManager[object]:
        """Held from before the checks to the end of a run."""
        return nullcontext()

    def _check(self, sim: Simulation) -> None:  # noqa: B027
        """Called on all writers before a run, and before any of them has touched a file."""

    def _start(self, sim: Simulation) -> None:  # noqa: B027
        """Called after those checks."""

    def _arguments(self) -> dict[str, Any]:
        """What makes a writer like this one."""
        return {"every": self.every}

    def __repr__(self) -> str:
        shown = {k: str(v) if isinstance(v, Path) else v for k, v in self._arguments().items()}
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in shown.items())})"


class Callback(Writer):
    """Calls `function(sim)`, which may change the tissue or the simulation or call `sim.stop()`.

    If it raises, it is called again for that step only after an `OSError` or Ctrl-C.
    """

    def __init__(self, function: Callable[[Simulation], object], every: Every) -> None:
        super().__init__(every)
        if not callable(function):
            raise TypeError(f"Callback: function must be callable, but is {function!r}")
        self.function = function

    def write(self, sim: Simulation) -> None:
        self.function(sim)

    def _arguments(self) -> dict[str, Any]:
        return {"function": self.function, "every": self.every}


class Recorder(Writer, Sequence[Tissue]):
    """Keeps copies of the tissue in memory: a sequence of frames for `analysis` and `animate`."""

    def __init__(self, every: Every) -> None:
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
