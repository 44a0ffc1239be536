"""A time lapse of one T1 transition in a slow liquid. `--quick` is the same; it is short."""

from collections import Counter

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm


def start() -> avm.Simulation:
    return avm.Simulation(
        avm.Tissue.periodic(100, seed=1),
        forces=[avm.VertexModel(shape_index=3.75), avm.SoftCore(), avm.SelfPropulsion(0.2)],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=0.05),
        seed=1,
    )


# Find a T1 that is not undone, well inside the box. The same seed then replays it.
scout = start()
scout.run(until=20.0)
scout.events.record = True
scout.run(until=120.0)
tissue = scout.tissue
inside = np.abs(tissue.positions / tissue.box[0] - 0.5).max(axis=1) < 0.3
repeats = Counter(frozenset(e.ids) for e in scout.events.log)
event = next(
    e
    for e in scout.events.log
    if repeats[frozenset(e.ids)] == 1 and inside[list(e.ids)].all() and e.time > 40
)

sim = start()
figure, axes = plt.subplots(1, 5, figsize=(13, 3), layout="constrained")
roles = np.full(100, "lightgray", dtype=object)
roles[list(event.ids)] = "salmon", "salmon", "skyblue", "skyblue"
for ax, delay in zip(axes, (-10, -3, 0, 3, 10), strict=True):
    sim.run(until=event.time + delay)
    avm.plot(sim.tissue, roles, ax=ax, arrows="velocity", triangulation=True, colorbar=False)
    x, y = sim.tissue.positions[list(event.ids)].mean(axis=0)
    ax.set(
        xlim=(x - 3.5, x + 3.5),
        ylim=(y - 3.5, y + 3.5),
        xticks=[],
        yticks=[],
        title=f"t = {delay:+}",
    )
figure.savefig("t1_transition.png")
print(f"at t = {event.time:g}, cells {event.ids[:2]} part and cells {event.ids[2:]} meet")
