"""Progress bars."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .simulation import Simulation


def is_wanted(wanted: bool | None) -> bool:
    """Unasked, a bar shows only to a person."""
    if wanted is not None:
        return wanted
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress_bar(
    sim: Simulation, until: float | None, wanted: bool | None
) -> Iterator[Callable[[], None]]:
    """Gives a function that updates the bar of a run."""
    if not is_wanted(wanted):
        yield lambda: None
        return

    first, start = sim.step, sim.time
    end = until if sim.integrator.dt == "auto" else None  # the number of steps is not known

    def done_and_total() -> tuple[float, float]:
        if end is None:
            return sim.step - first, sim.step - first + sim.steps_left
        return min(sim.time, end) - start, end - start

    options = {"unit": "step" if end is None else " time", "delay": 0 if wanted else 1}
    with bar_class()(total=done_and_total()[1], unit_scale=True, **options) as bar:

        def update() -> None:
            done, bar.total = done_and_total()
            bar.set_postfix_str(f"t={sim.time:.5g}, {sim.tissue.n_cells} cells", refresh=False)
            bar.update(done - bar.n)

        yield update


def bar_class() -> Any:
    from tqdm.auto import tqdm

    return tqdm
