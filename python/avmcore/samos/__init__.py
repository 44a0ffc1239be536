"""SAMoS's input files and output, and its configuration language translated to Python."""

from .particles import read_samos
from .script import Script
from .translate import translate
from .writers import SamosDump, SamosLog

__all__ = ["SamosDump", "SamosLog", "Script", "read_samos", "translate"]
