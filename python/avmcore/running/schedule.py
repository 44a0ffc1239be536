"""Calling writers when they are due."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from ..terms.parameters import Time, to_core
from .simulation import Writer
from .writers import Callback

if TYPE_CHECKING:
    from .simulation import Simulation


class Schedule:
    """Has each writer write once per due step, however the run is cut into calls."""

    def __init__(self, step: int = -1, done: Sequence[Writer] = ()) -> None:
        self._step = step
        self._done = list(done)

    def is_done(self, writer: Writer, step: int) -> bool:
        return step == self._step and any(writer is done for done in self._done)

    @staticmethod
    @contextmanager
    def started(sim: Simulation) -> Iterator[None]:
        with ExitStack() as stack:
            for writer in sim.writers:
                stack.enter_context(writer._reserve(sim))
            for writer in sim.writers:
                writer._check(sim)
            for writer in sim.writers:
                writer._start(sim)
            yield

    @staticmethod
    def next_stop(step: int, writers: Sequence[Writer], most: int) -> tuple[int, list[Any]]:
        """The most steps to take, and the times at whose next multiple to stop sooner."""
        everies = [writer.every for writer in writers]
        waits = [every - step % every for every in everies if isinstance(every, int)]
        return min([most, *waits]), [to_core(every) for every in everies if isinstance(every, Time)]

    def write_due(self, sim: Simulation, ctrl_c_pressed: Callable[[], bool]) -> None:
        """A writer that raises is still due in the next run, and so are those after it."""
        if self._step != sim.step:
            self._done = []
            self._step = sim.step
        for writer in sorted(sim.writers, key=lambda writer: writer._is_checkpoint):
            if sim._core.is_due(to_core(writer.every)) and not self.is_done(writer, sim.step):
                before = self._done
                try:
                    self._done = [*before, writer]  # first, since it may save the simulation
                    writer.write(sim)
                except BaseException as error:
                    # A callback may have changed the run and then raised to end it, so it is
                    # called again only if something outside it cut it short.
                    cut_short = isinstance(error, OSError) or (
                        isinstance(error, KeyboardInterrupt) and ctrl_c_pressed()
                    )
                    if cut_short or not isinstance(writer, Callback):
                        self._done = before
                    raise
