"""Ctrl-C and SIGTERM, at a moment of our choosing."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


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
