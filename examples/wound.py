"""An ablated wound heals by its purse string, faster at higher line tension.

`--quick` runs a small version.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, radius, tensions = (80, 3.0, [2.0]) if "--quick" in sys.argv else (600, 7.0, [0.5, 1.0, 2.0])


def wound_area(tissue: avm.Tissue) -> float:
    """Within the wound's line of ghosts; the first line is the outer one."""
    return sum(
        abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        for x, y in map(np.transpose, tissue.boundaries[1:])
    )


def stop_when_healed(sim: avm.Simulation) -> None:
    if len(sim.tissue.boundaries) == 1:
        sim.stop()


figure, axes = plt.subplots(1, 4, figsize=(14, 3.5), layout="constrained")
for tension in tensions:
    tissue = avm.Tissue.disk(n, seed=1)
    frames = avm.Recorder(every=20)
    sim = avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(shape_index=3.8),
            avm.SoftCore(),
            avm.BoundaryTension(tension),
            avm.BoundaryBending(0.1),
        ],
        integrator=avm.Brownian(dt=0.01),
        writers=[frames, avm.Callback(stop_when_healed, every=20)],
    )
    sim.minimize(1e-3)
    sim.ablate(tissue.ids[np.hypot(*tissue.positions.T) < radius])
    sim.run(until=500.0)
    print(
        f"line tension {tension}: "
        + (f"closed at t = {sim.time:g}" if len(tissue.boundaries) == 1 else "still open")
    )
    axes[3].plot(
        [frame.time for frame in frames], list(map(wound_area, frames)), label=f"λ = {tension}"
    )
axes[3].set(xlabel="time", ylabel="wound area")
axes[3].legend()

sim.writers = []
sim.run(until=sim.time + 5)
for ax, frame in zip(axes, (frames[0], frames[len(frames) // 2], tissue), strict=False):
    avm.plot(frame, "area", ax=ax, clim=(2.4, 3.8), colorbar=False)
    ax.set(
        title=f"t = {frame.time:g}", xlim=(-2 * radius, 2 * radius), ylim=(-2 * radius, 2 * radius)
    )
figure.savefig("wound.png")
