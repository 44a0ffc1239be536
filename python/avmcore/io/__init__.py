"""Reading and writing files.

Importing this gives `Simulation` its checkpoints, and teaches meshio the VTP format.
"""

import meshio

from ..running.simulation import set_storage
from . import checkpoint
from .checkpoint import CheckpointWriter
from .tables.cells import read_cells
from .tables.log import LogWriter
from .trajectory import Trajectory, TrajectoryWriter, read_trajectory
from .vtp.read import read_vtp
from .vtp.series import VTPWriter
from .vtp.write import write_vtp

set_storage(checkpoint)
meshio.register_format("vtp", [".vtp"], read_vtp, {"vtp": write_vtp})

__all__ = [
    "CheckpointWriter",
    "LogWriter",
    "Trajectory",
    "TrajectoryWriter",
    "VTPWriter",
    "read_cells",
    "read_trajectory",
]
