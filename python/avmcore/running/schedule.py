"""Calling writers when they are due."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .. import _core
from ..terms.parameters import Time, to_core
from .writer_base import WriterBase, is_checkpoint, repeats_after_error


class Schedule:
    """Has each writer write once per due step, however the run is cut into calls."""

    def __init__(self, step: int = -1, done: Sequence[WriterBase] = ()) -> None:
        self._step = step
        self._done = list(done)

    def is_done(self, writer: WriterBase, step: int) -> bool:
        return step == self._step and any(writer is done for done in self._done)

    @staticmethod
    def next_stop(step: int, writers: Sequence[WriterBase], most: int) -> tuple[int, list[Any]]:
        """The most steps to take, and the times at whose next multiple to stop sooner."""
        everies = [writer.every for writer in writers]
        waits = [every - step % every for every in everies if isinstance(every, int)]
        return min([most, *waits]), [to_core(every) for every in everies if isinstance(every, Time)]

    def write_due(
        self,
        sim: object,
        writers: Sequence[WriterBase],
        core: _core.Simulation,
        ctrl_c_pressed: Callable[[], bool],
    ) -> None:
        """A writer that raises is still due in the next run, and so are those after it."""
        if self._step != core.step():
            self._done = []
            self._step = core.step()
        for writer in sorted(writers, key=is_checkpoint):
            if core.is_due(to_core(writer.every)) and not self.is_done(writer, core.step()):
                before = self._done
                try:
                    self._done = [*before, writer]  # first, since it may save the simulation
                    writer.write(sim)
                except BaseException as error:
                    cut_short = isinstance(error, OSError) or (
                        isinstance(error, KeyboardInterrupt) and ctrl_c_pressed()
                    )
                    if cut_short or repeats_after_error(writer):
                        self._done = before
                    raise
