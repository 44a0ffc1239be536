"""The parts of a run that are not physics: writers' turns, Ctrl-C and the progress bar."""

from __future__ import annotations

import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any

from .io.file_writer import FileWriter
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
    def steps_to_next(step: int, writers: Sequence[Writer], most: int) -> int:
        return min([most, *(writer.every - step % writer.every for writer in writers)])

    def serve(self, sim: Simulation) -> None:
        if self._step != sim.step:
            self._step = sim.step
            self._served = []
        for writer in sorted(sim.writers, key=lambda writer: writer._is_checkpoint):
            if sim.step % writer.every == 0 and not self.has_served(writer, sim.step):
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
            warnings.warn(
                f"{split} of the last {steps} steps had to be split into sub-steps. dt = "
                f"{sim.integrator.dt} is too large: a smaller one would be more accurate, and "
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


@contextmanager
def progress_bar(
    sim: Simulation, total: int, wanted: bool | None
) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the steps left. Unasked, a bar shows only to a person."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if wanted is None else wanted):
        yield lambda _: None
        return

    first = sim.step
    with _bar_class()(total=total, unit="step", unit_scale=True, delay=0 if wanted else 1) as bar:

        def update(left: int) -> None:
            bar.total = sim.step - first + left
            bar.set_postfix_str(f"t={sim.time:.5g}, {sim.tissue.n_cells} cells", refresh=False)
            bar.update(sim.step - first - bar.n)

        yield update


def _bar_class() -> Any:
    from tqdm.auto import tqdm

    return tqdm
