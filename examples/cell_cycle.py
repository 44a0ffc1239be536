"""A timer lets cell sizes drift apart, and an adder holds them together. `--quick` is shorter."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

generations = 1 if "--quick" in sys.argv else 6
cycle = 30.0

# Each cell draws her own `luck` at birth, and is born with half of her mother's size.
cycles = {
    "timer": avm.Formula("age > cycle * luck", cycle=cycle),
    "adder": "target_area - birth_area > 2.2 * luck",
}
daughters = {"target_area": "target_area / 2", "luck": "normal(1, 0.1)"}

figure, axes = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
for ax, (name, when) in zip(axes, cycles.items(), strict=False):
    tissue = avm.Tissue.disk(12, area=2.2, seed=1)
    tissue.fields["luck"] = np.random.default_rng(1).uniform(0.5, 1.2, 12)
    frames = avm.Recorder(avm.Time(5))
    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(shape_index=3.7), avm.SoftCore(), avm.BoundaryTension(0.1)],
        population=[
            avm.Growth(np.log(2) / cycle),
            avm.Division(when=when, daughters=daughters, axis="long_axis"),
        ],
        integrator=avm.Brownian(dt="auto", friction=0.2),
        writers=[frames],
        seed=1,
    )
    sim.run(until=generations * cycle)
    spread = [np.log(frame.birth_areas).std() for frame in frames]
    print(f"{name}: {tissue.n_cells} cells, whose sizes at birth spread by {spread[-1]:.1%}")
    avm.plot(tissue, tissue.birth_areas, ax=ax, clim=(1.2, 3.2), label="size at birth")
    ax.set_title(name)
    axes[2].plot([frame.time / cycle for frame in frames], spread, label=name)
axes[2].set(xlabel="generations", ylabel="spread of log(size at birth)")
axes[2].legend()
figure.savefig("cell_cycle.png")
