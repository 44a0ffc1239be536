"""Reading and writing files. Importing this teaches meshio the VTP format."""

import meshio

from .log_writer import LogWriter
from .samos import read_samos
from .vtp_read import read_vtp
from .vtp_write import write_vtp
from .vtp_writer import VTPWriter

meshio.register_format("vtp", [".vtp"], read_vtp, {"vtp": write_vtp})

__all__ = ["LogWriter", "VTPWriter", "read_samos"]
