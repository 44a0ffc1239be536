"""Reading and writing files. Importing this teaches meshio the VTP format."""

import meshio

from ..samos.particles import read_samos
from ..samos.writers import SamosDump, SamosLog
from .checkpoint import CheckpointWriter
from .tables.cells import read_cells
from .tables.log import LogWriter
from .trajectory import Trajectory, TrajectoryWriter, read_trajectory
from .vtp.read import read_vtp
from .vtp.series import VTPWriter
from .vtp.write import write_vtp

meshio.register_format("vtp", [".vtp"], read_vtp, {"vtp": write_vtp})

__all__ = [
    "CheckpointWriter",
    "LogWriter",
    "SamosDump",
    "SamosLog",
    "Trajectory",
    "TrajectoryWriter",
    "VTPWriter",
    "read_cells",
    "read_samos",
    "read_trajectory",
]
