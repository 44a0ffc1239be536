"""Progress bars."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .engine import Engine


def is_wanted(wanted: bool | None) -> bool:
    """Unasked, a bar shows only to a person."""
    if wanted is not None:
        return wanted
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_bar(
    engine: Engine, steps_left: Callable[[], int], until: float | None, wanted: bool | None
) -> Iterator[Callable[[], None]]:
    """Gives a function that updates the bar of a run."""
    if not is_wanted(wanted):
        yield lambda: None
        return

    core = engine.core
    first, start = core.step(), core.time()
    end = (
        until if engine.dynamics.integrator.dt == "auto" else None
    )  # the number of steps is not known

    def done_and_total() -> tuple[float, float]:
        if end is None:
            return core.step() - first, core.step() - first + steps_left()
        return min(core.time(), end) - start, end - start

    options = {"unit": "step" if end is None else " time", "delay": 0 if wanted else 1}
    with bar_class()(total=done_and_total()[1], unit_scale=True, **options) as bar:

        def update() -> None:
            done, bar.total = done_and_total()
            status = f"t={core.time():.5g}, {engine.tissue.n_cells} cells"
            bar.set_postfix_str(status, refresh=False)
            bar.update(done - bar.n)

        yield update


def bar_class() -> Any:
    from tqdm.auto import tqdm

    return tqdm
