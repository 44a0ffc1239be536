"""Writers' turns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .io.file_writer import FileWriter
from .parameters import Time, to_core
from .writers import Writer

if TYPE_CHECKING:
    from .simulation import Simulation


class Schedule:
    """Gives each writer its turn once per due step, however the run is cut into calls."""

    def __init__(self, step: int = -1, served: Sequence[Writer] = ()) -> None:
        self._step = step
        self._served = list(served)

    def has_served(self, writer: Writer, step: int) -> bool:
        return step == self._step and any(writer is done for done in self._served)

    @staticmethod
    def start(sim: Simulation) -> None:
        paths = [writer.path for writer in sim.writers if isinstance(writer, FileWriter)]
        if twice := [path for path in paths if paths.count(path) > 1]:
            raise ValueError(f"two writers would both write {twice[0]}")
        for writer in sim.writers:
            writer._check(sim)
        for writer in sim.writers:
            writer._start(sim)

    @staticmethod
    def next_stop(step: int, writers: Sequence[Writer], most: int) -> tuple[int, list[Any]]:
        """The most steps to take, and the times at whose next turn to stop sooner."""
        everies = [writer.every for writer in writers]
        waits = [every - step % every for every in everies if isinstance(every, int)]
        return min([most, *waits]), [to_core(every) for every in everies if isinstance(every, Time)]

    def serve(self, sim: Simulation) -> None:
        if self._step != sim.step:
            self._step = sim.step
            self._served = []
        for writer in sorted(sim.writers, key=lambda writer: writer._is_checkpoint):
            if sim._core.is_due(to_core(writer.every)) and not self.has_served(writer, sim.step):
                self._served.append(writer)
                try:
                    writer.write(sim)
                except OSError:  # once the disk is mended, the next run writes this frame
                    self._served.pop()
                    raise
