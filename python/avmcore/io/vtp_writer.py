"""A run as a series of VTP files for ParaView."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import _inputs
from ..writers import Writer
from .export import boundary_mesh, cell_mesh, triangle_mesh
from .files import PathLike, clear_the_way, write_atomically

if TYPE_CHECKING:
    from ..simulation import Simulation

_OURS = re.compile(r"(cells|triangulation|boundaries)_\d+\.vtp|tissue\.pvd")
_PVD_HEAD = b'<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n  <Collection>\n'
_PVD_ENTRY = '    <DataSet timestep="{!r}" part="{}" name="{}" file="{}"/>\n'
_PVD_FOOT = b"  </Collection>\n</VTKFile>\n"


class VTPWriter(Writer):
    """Writes `cells_<step>.vtp` into `folder`, and `tissue.pvd`, which lists them with their times.

    Args:
        triangulation: Also write the Delaunay mesh, as `triangulation_<step>.vtp`.
        boundaries: Also write the boundary lines, as `boundaries_<step>.vtp`.
        overwrite: Remove such files of an earlier run, where they would otherwise be an error.
    """

    def __init__(
        self,
        folder: PathLike,
        every: int,
        *,
        triangulation: bool = False,
        boundaries: bool = False,
        overwrite: bool = False,
    ) -> None:
        super().__init__(every)
        self.folder = Path(folder).absolute()
        self.triangulation = _inputs.flag("triangulation", triangulation)
        self.boundaries = _inputs.flag("boundaries", boundaries)
        self.overwrite = _inputs.flag("overwrite", overwrite)
        self._last_step: int | None = None

    def write(self, sim: Simulation) -> None:
        index = self.folder / "tissue.pvd"
        if self._last_step is None or sim.step <= self._last_step:
            self.folder.mkdir(parents=True, exist_ok=True)
            clear_the_way(
                sorted(p for p in self.folder.iterdir() if _OURS.fullmatch(p.name)), self.overwrite
            )
            write_atomically(index, _PVD_HEAD + _PVD_FOOT)
            self._last_step = -1

        meshes = {"cells": cell_mesh(sim.tissue, sim.cell_forces())}
        if self.triangulation:
            meshes["triangulation"] = triangle_mesh(sim.tissue)
        if self.boundaries:
            meshes["boundaries"] = boundary_mesh(sim.tissue)
        entries = ""
        for part, (name, mesh) in enumerate(meshes.items()):
            file = f"{name}_{sim.step:010d}.vtp"
            mesh.field_data["TimeValue"] = np.array([sim.time])
            mesh.write(self.folder / file)
            entries += _PVD_ENTRY.format(sim.time, part, name, file)
        with index.open("r+b") as pvd:
            pvd.seek(-len(_PVD_FOOT), os.SEEK_END)
            pvd.write(entries.encode() + _PVD_FOOT)
        self._last_step = sim.step

    def __repr__(self) -> str:
        return (
            f"VTPWriter({str(self.folder)!r}, every={self.every}, "
            f"triangulation={self.triangulation}, boundaries={self.boundaries}, "
            f"overwrite={self.overwrite})"
        )
