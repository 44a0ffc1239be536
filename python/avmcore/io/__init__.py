"""Reading and writing files. Importing this teaches meshio the VTP format."""

import meshio

from .cell_tables import read_cells
from .checkpoint import CheckpointWriter
from .log_writer import LogWriter
from .samos import read_samos
from .samos_output import SamosDump, SamosLog
from .trajectory import Trajectory, TrajectoryWriter, read_trajectory
from .vtp_read import read_vtp
from .vtp_write import write_vtp
from .vtp_writer import VTPWriter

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
