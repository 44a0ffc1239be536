"""The parts of a run that are not physics: writers' turns, batches and signals."""

from __future__ import annotations

import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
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


class StepWatch:
    """Warns, once, when more than one step in twenty has lately needed sub-steps."""

    def __init__(self) -> None:
        self._warned = False
        self._since = (0, 0)

    def check(self, sim: Simulation) -> None:
        now = sim.step, sim.events["substepped"]
        steps, split = now[0] - self._since[0], now[1] - self._since[1]
        if steps > 2000:
            self._since = now
        if not self._warned and split >= max(10, steps / 20):
            self._warned = True
            name = "max_dt" if sim.integrator.dt == "auto" else "one"
            warnings.warn(
                f"{split} of the last {steps} steps had to be split into sub-steps. dt = "
                f"{sim.dt} is too large: a smaller {name} would be more accurate, and "
                "may be faster",
                RuntimeWarning,
                stacklevel=4,
            )


def next_batch(steps: int, planned: int, seconds: float) -> int:
    """How many steps to hand the core next, so that it returns about ten times a second."""
    return max(1, min(4 * planned, int(0.1 * steps / max(seconds, 1e-6))))


@contextmanager
def deferred(number: signal.Signals, wanted: bool = True) -> Iterator[Callable[[], bool]]:
    """Holds back Ctrl-C or SIGTERM until the block ends; the function given says whether one waits.

    A second Ctrl-C goes through at once, in case a callback is stuck. A handler of the user's own
    is left alone.
    """
    is_ctrl_c = number == signal.SIGINT
    default = signal.default_int_handler if is_ctrl_c else signal.SIG_DFL
    waiting = False

    def hold(_signal: int, _frame: FrameType | None) -> None:
        nonlocal waiting
        if waiting and is_ctrl_c:
            raise KeyboardInterrupt
        waiting = True

    ours = (
        wanted
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) is default
    )
    if ours:
        signal.signal(number, hold)
    try:
        yield lambda: waiting
    finally:
        if ours:
            signal.signal(number, default)
    if waiting:
        raise KeyboardInterrupt if is_ctrl_c else SystemExit(128 + number)
