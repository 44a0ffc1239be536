"""Running SAMoS and cellGPU, built elsewhere, on our workloads."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import Timer, seconds

import avmcore as avm


def samos_configuration(side: float, steps: int) -> str:
    """The open disk of workloads.py. SAMoS's `a` is twice our radius, and its `nu` twice D_r."""
    return f"""
        messages messages.txt
        box fixed {{ lx = {side}; ly = {side}; lz = 10.0 }}
        input cells.input
        read_cell_boundary cells.boundary
        nlist {{ rcut = 2.4; pad = 0.5; build_faces; triangulation; }}
        constraint plane {{ unlimited }}
        pair_potential vp {{ K = 1.0; gamma = 1.0; lambda = {-3.7 * np.sqrt(np.pi)} }}
        pair_potential soft {{ k = 10.0; a = 1.0 }}
        pair_potential line_tension {{ lambda = 0.3 }}
        pair_potential boundary_bending {{ kappa = 0.1 }}
        external self_propulsion {{ alpha = 0.1; exclude_boundary }}
        timestep 0.01
        integrator brownian_pos {{ group = all; seed = 1; mu = 1.0 }}
        integrator brownian_align {{ seed = 2; nu = 0.1 }}
        run {steps}
    """.replace("        ", "").lstrip()


def write_samos_input(tissue: avm.Tissue, folder: Path) -> None:
    (ghosts,) = tissue.boundaries
    n, m = tissue.n_cells, len(ghosts)
    angles, is_ghost = np.pad(tissue.polarity, (0, m)), np.arange(n + m) >= n
    x, y = np.vstack([tissue.positions, ghosts]).T
    columns = {"id": np.arange(n + m), "type": 2 - is_ghost, "x": x, "y": y, "z": 0}
    columns |= {"nx": np.cos(angles), "ny": np.sin(angles), "nz": 0, "nvx": 0, "nvy": 0, "nvz": 1}
    columns |= {"area": np.pi, "boundary": is_ghost}
    table = np.column_stack(np.broadcast_arrays(*columns.values()))
    np.savetxt(folder / "cells.input", table, "%.12g", header=" ".join(columns), comments="keys: ")
    edges = np.arange(m)
    line = np.column_stack([edges, n + edges, n + np.roll(edges, -1)])
    np.savetxt(folder / "cells.boundary", line, "%d", header=" ")


def samos(binary: Path, tissue: avm.Tissue, steps: int = 100) -> Timer:
    """SAMoS has no timer, so a short run is subtracted from a longer one."""
    side = 4 * np.abs(tissue.positions).max() + 20

    def timer() -> float:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_samos_input(tissue, folder)

            def run(count: int) -> None:
                (folder / "disk.conf").write_text(samos_configuration(side, count))
                subprocess.run([binary, "disk.conf"], cwd=folder, check=True, capture_output=True)

            return (seconds(run, 10 + steps) - seconds(run, 10)) / (steps * tissue.n_cells)

    return timer


def cellgpu(binary: Path, n: int, steps: int = 100) -> Timer:
    """Like cellGPU's examples, the binary takes these flags and prints "timestep ~ seconds"."""
    flags = {"-g": -1, "-n": n, "-i": 300, "-t": steps, "-e": 0.01, "-p": 3.8, "-v": 0.1}

    def timer() -> float:
        with tempfile.TemporaryDirectory() as folder:
            command = [binary, *(str(word) for flag in flags.items() for word in flag)]
            output = subprocess.check_output(command, cwd=folder, text=True)
        if not (found := re.search(r"timestep ~ (\S+)", output)):
            raise SystemExit(f'{binary} printed no "timestep ~"')
        return float(found[1]) / n

    return timer
