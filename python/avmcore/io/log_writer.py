"""A run as a table."""

from __future__ import annotations

import csv
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import _inputs
from ..writers import Writer
from .files import PathLike, clear_the_way

if TYPE_CHECKING:
    from ..simulation import Simulation


class LogWriter(Writer):
    """Writes a CSV file with the step, time, numbers of cells and ghosts, energy, means and events.

    Args:
        quantities: More columns, as {name: function(sim)}.
        overwrite: Replace an earlier file, where it would otherwise be an error.
    """

    def __init__(
        self,
        path: PathLike,
        every: int,
        *,
        quantities: Mapping[str, Callable[[Simulation], object]] | None = None,
        overwrite: bool = False,
    ) -> None:
        super().__init__(every)
        self.path = Path(path).absolute()
        self.quantities = dict(quantities or {})
        self.overwrite = _inputs.flag("overwrite", overwrite)
        for name, function in self.quantities.items():
            if not callable(function):
                raise TypeError(f"quantities[{name!r}] must be a function of the simulation")
        self._last_step: int | None = None

    def write(self, sim: Simulation) -> None:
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
        starting = self._last_step is None or sim.step <= self._last_step
        if starting:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            in_use = self.path.is_file() and self.path.stat().st_size > 0
            clear_the_way([self.path] if in_use else [], self.overwrite)
        with self.path.open("a", newline="", encoding="utf-8") as file:
            table = csv.writer(file, lineterminator="\n")
            if starting:
                table.writerow(row)
            table.writerow(map(str, row.values()))
        self._last_step = sim.step

    def __repr__(self) -> str:
        extra = f"quantities={self.quantities!r}, " if self.quantities else ""
        return (
            f"LogWriter({str(self.path)!r}, every={self.every}, {extra}overwrite={self.overwrite})"
        )
