"""Growth from the paper's three shapes: a ring closes, strips merge, and a wall confines.

`--quick` runs a small version.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

quick = "--quick" in sys.argv
scale, speed = (0.5, 40.0) if quick else (1.0, 1.0)


def grow(tissue: avm.Tissue, p0: float, *more: avm.Wall) -> avm.Simulation:
    return avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(tension=-p0 * np.sqrt(np.pi)),
            avm.SoftCore(),
            avm.BoundaryTension(0.1),
            avm.BoundaryBending(0.3),
            *more,
        ],
        population=[avm.Growth(0.001 * speed), avm.Division(0.01 * speed, 3.1)],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=0.05),
        seed=1,
    )


ring = grow(avm.Tissue.annulus(int(250 * scale**2), 10 * scale), 3.46)

# The strips start in a mould, which is lifted at the first picture.
strip = np.array([(-4, -20), (4, -20), (4, 20), (-4, 20)]) * scale
mould = [strip + np.array([x * scale, 0]) for x in (-18, 0, 18)]
strips = grow(avm.Tissue.from_outline(mould, fixed_boundary=True), 3.35)

angles = np.linspace(0, 2 * np.pi, 100, endpoint=False)
cavity = (20 + 3 * np.cos(3 * angles))[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
confined = grow(avm.Tissue.disk(int(120 * scale**2)), 3.46, avm.Wall(cavity * scale))

runs = {
    "ring": (ring, [100, 900, 1500, 2000]),
    "strips": (strips, [100, 600, 900, 1200]),
    "wall": (confined, [100, 600, 900, 1200]),
}
figure, axes = plt.subplots(3, 4, figsize=(14, 9.5), layout="constrained")
for row, (name, (sim, times)) in zip(axes, runs.items(), strict=True):
    for ax, time in zip(row, times, strict=True):
        sim.run(until=time / speed)
        avm.plot(
            sim.tissue,
            sim.pressure(),
            ax=ax,
            clim=(-0.5, 2),
            walls=sim.forces,
            colorbar=ax is row[-1],
            label="pressure",
        )
        ax.set_title(f"t = {sim.time:g}, {sim.tissue.n_cells} cells")
        sim.tissue.fixed_boundary = False
    print(
        f"{name}: {len(sim.tissue.boundaries)} line(s) left after {sim.events['fusion']} fusions "
        f"and {sim.events['hole_closed']} closed holes; mean pressure {sim.pressure().mean():.2f}"
    )
figure.savefig("shapes.png")
