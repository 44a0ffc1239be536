"""τ_α against p0 and f_a for fixed and open tissues, and when an open one grows fingers.

`--quick` runs a small version.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

import avmcore as avm

QUICK = "--quick" in sys.argv
N, DURATION = (30, 10.0) if QUICK else (400, 500.0)
SHAPE_INDICES = [3.4, 4.0] if QUICK else [3.2, 3.5, 3.7, 3.8, 3.9, 4.1]
DRIVES = [0.03, 0.3] if QUICK else [0.01, 0.03, 0.1, 0.3]

# name: Γ, 1/τ_r, λ (None for a fixed boundary)
SYSTEMS = {"fixed": (1.0, 0.01, None), "open": (1.0, 0.01, 0.0), "open, soft": (0.1, 0.1, 0.1)}


def measure(point: tuple[str, float, float]) -> tuple[float, float]:
    system, drive, p0 = point
    gamma, noise, line = SYSTEMS[system]
    sim = avm.Simulation(
        avm.Tissue.disk(N, fixed_boundary=line is None, seed=1),
        forces=[
            avm.VertexModel(perimeter_modulus=gamma, shape_index=p0),
            avm.SoftCore(),
            avm.BoundaryTension(line or 0.0),
        ],
        integrator=avm.Brownian(dt=0.02, rotational_diffusion=noise / 2),
        seed=1,
    )
    sim.run(until=DURATION / 5)  # let it shrink to its size first
    frames = avm.Recorder(every=100)
    sim.writers = [frames]
    sim.forces.append(avm.SelfPropulsion(drive))
    sim.run(until=1.2 * DURATION)
    return avm.analysis.relaxation_time(frames, subtract_drift=True), avm.analysis.instability_time(
        frames
    )


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(measure, product(SYSTEMS, DRIVES, SHAPE_INDICES)))
    times = np.reshape(results, (len(SYSTEMS), len(DRIVES), len(SHAPE_INDICES), 2))
    panels = {f"τ_α, {name}": times[i, ..., 0] for i, name in enumerate(SYSTEMS)}
    panels["τ_inst, open, soft"] = times[2, ..., 1]

    figure, axes = plt.subplots(1, 4, figsize=(14, 3.2), layout="constrained")
    for ax, (title, table) in zip(axes, panels.items(), strict=True):
        print(title, "(rows f_a, columns p0)", table.round(0), sep="\n")
        image = ax.imshow(
            np.minimum(table, DURATION), origin="lower", norm=LogNorm(1, DURATION), cmap="magma_r"
        )
        for (row, column), time in np.ndenumerate(table):
            label = f"{time:.0f}" if np.isfinite(time) else "∞"
            ax.text(column, row, label, ha="center", va="center", color="w" if time > 20 else "k")
        ax.set_xticks(range(len(SHAPE_INDICES)), SHAPE_INDICES)
        ax.set_yticks(range(len(DRIVES)), DRIVES)
        ax.set(xlabel="$p_0$", ylabel="$f_a$", title=title)
    figure.colorbar(image, ax=axes, shrink=0.8)
    figure.savefig("phase_diagram.png")
