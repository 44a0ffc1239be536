"""A run as a table."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..parameters import Every
from .file_writer import FileWriter, Mark, append_at
from .files import PathLike

if TYPE_CHECKING:
    from ..simulation import Simulation


class LogWriter(FileWriter):
    """Writes a CSV file with the step, time, numbers of cells and ghosts, energy, means and events.

    Args:
        quantities: More columns, as {name: function(sim)}.
        overwrite: Replace an earlier file, where it would otherwise be an error.
    """

    def __init__(
        self,
        path: PathLike,
        every: Every,
        *,
        quantities: Mapping[str, Callable[[Simulation], object]] | None = None,
        overwrite: bool = False,
    ) -> None:
        super().__init__(path, every, overwrite)
        self.quantities = dict(quantities or {})
        for name, function in self.quantities.items():
            if not callable(function):
                raise TypeError(f"quantities[{name!r}] must be a function of the simulation")

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"quantities": self.quantities}

    def _append(self, sim: Simulation, mark: Mark) -> Mark:
        tissue = sim.tissue
        row: dict[str, object] = {
            "step": sim.step,
            "time": sim.time,
            "n_cells": tissue.n_cells,
            "n_ghosts": sum(len(loop) for loop in tissue.boundaries),
            "energy": sim.energy(),
            "mean_area": tissue.areas.mean(),
            "mean_perimeter": tissue.perimeters.mean(),
            "mean_shape_index": tissue.shape_indices.mean(),
            "mean_speed": np.hypot(*tissue.velocities.T).mean(),
            **sim.events,
            **{name: function(sim) for name, function in self.quantities.items()},
        }
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        if not mark.size:
            # Spreadsheets would take such a name for a formula.
            table.writerow(
                "'" + name if str(name).startswith(tuple("=+-@\t\r")) else name for name in row
            )
        table.writerow(map(str, row.values()))
        return append_at(self.path, mark, text.getvalue().encode())
