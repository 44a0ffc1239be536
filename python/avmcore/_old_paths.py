"""The paths of version 0.1.0, for programs and pickles that name them. Nothing else uses these."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from . import samos
from .io.opening import PathLike
from .io.outputs import Outputs
from .samos.population import population_rules
from .samos.syntax import Command

# Private modules are here if they had a class, which a pickle may name.
_MOVED_MODULES = {
    "_cells": "tissue.arrays",
    "_dynamics": "running.dynamics",
    "_handle": "tissue.handle",
    "_run_loop": "running.run_loop",
    "_schedule": "running.schedule",
    "_state": "tissue.stored_state",
    "alignment": "terms.alignment",
    "analysis._frames": "analysis.frames",
    "events": "running.events",
    "fields": "tissue.fields",
    "forces": "terms.forces",
    "integrator": "terms.integrator",
    "io._encoding": "io.encoding",
    "io.cell_tables": "io.tables.cells",
    "io.export": "tissue.export",
    "io.files": "io.opening",
    "io.log_writer": "io.tables.log",
    "io.samos": "samos.particles",
    "io.samos_output": "samos.writers",
    "io.table": "io.tables.parsing",
    "io.vtp_read": "io.vtp.read",
    "io.vtp_write": "io.vtp.write",
    "io.vtp_writer": "io.vtp.series",
    "parameters": "terms.parameters",
    "population": "terms.population",
    "simulation": "running.simulation",
    "writers": "running.writers",
}


def _count_lines(path: PathLike) -> int:
    with Path(path).open("rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(1 << 22), b""))


# Names that have left a module. They are put back into the one that its path now leads to.
_MOVED_NAMES: dict[str, object] = {
    "io.SamosDump": samos.SamosDump,
    "io.SamosLog": samos.SamosLog,
    "io.read_samos": samos.read_samos,
    "io.file_writer.Ledger": Outputs,
    "io.files.count_lines": _count_lines,
    "samos.motion.population_rules": population_rules,
    "samos.potentials.Note": Callable[[Command, str], None],
}


def forward() -> None:
    """An old path gives the very module that took its place, by import or as an attribute."""
    modules = {old: import_module(f"avmcore.{new}") for old, new in _MOVED_MODULES.items()}
    sys.modules.update({f"avmcore.{old}": module for old, module in modules.items()})
    for path, value in (modules | _MOVED_NAMES).items():
        parent, _, name = f"avmcore.{path}".rpartition(".")
        setattr(sys.modules[parent], name, value)
    sys.modules["avmcore.io"].__all__.extend(["SamosDump", "SamosLog", "read_samos"])
