"""τ_α against p0 and f_a for fixed and open tissues, and when an open one grows fingers.

`--quick` runs a small version. Finished points are kept, so the sweep can be stopped and resumed.
"""

import sys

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


def measure(system: str, drive: float, p0: float, seed: int) -> dict[str, float]:
    gamma, noise, line = SYSTEMS[system]
    sim = avm.Simulation(
        avm.Tissue.disk(N, fixed_boundary=line is None, seed=seed),
        forces=[
            avm.VertexModel(perimeter_modulus=gamma, shape_index=p0),
            avm.SoftCore(),
            avm.BoundaryTension(line or 0.0),
        ],
        integrator=avm.Brownian(dt=0.02, rotational_diffusion=noise / 2),
        seed=seed,
    )
    sim.run(until=DURATION / 5)  # let it shrink to its size first
    frames = avm.Recorder(every=100)
    sim.writers = [frames]
    sim.forces.append(avm.SelfPropulsion(drive))
    sim.run(until=1.2 * DURATION)
    return {
        "τ_α": avm.analysis.relaxation_time(frames, subtract_drift=True),
        "τ_inst": avm.analysis.instability_time(frames),
    }


grid = {"system": list(SYSTEMS), "drive": DRIVES, "p0": SHAPE_INDICES}
results = avm.sweep(measure, grid, cache=f"output/phase_diagram_{N}_cells")
panels = [("τ_α", system) for system in SYSTEMS] + [("τ_inst", "open, soft")]

figure, axes = plt.subplots(1, 4, figsize=(14, 3.2), layout="constrained")
for ax, (quantity, system) in zip(axes, panels, strict=True):
    table = results[results.system == system].pivot(index="drive", columns="p0", values=quantity)
    print(f"{quantity}, {system}", table.round(0), sep="\n")
    image = ax.imshow(
        np.clip(table, 1, DURATION), origin="lower", norm=LogNorm(1, DURATION), cmap="magma_r"
    )
    for (row, column), time in np.ndenumerate(table):
        label = f"{time:.0f}".replace("inf", "∞")
        ax.text(column, row, label, ha="center", va="center", color="w" if time > 20 else "k")
    ax.set_xticks(range(len(SHAPE_INDICES)), SHAPE_INDICES)
    ax.set_yticks(range(len(DRIVES)), DRIVES)
    ax.set(xlabel="$p_0$", ylabel="$f_a$", title=f"{quantity}, {system}")
figure.colorbar(image, ax=axes, shrink=0.8)
figure.savefig("phase_diagram.png")
