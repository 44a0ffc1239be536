"""Two types sort, or form a checkerboard, by their junction tensions. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (40, 4.0) if "--quick" in sys.argv else (600, 5000.0)

# name: Λ between red and blue, Λ between red and the boundary
cases = {"sorting": (-6.4, -6.2), "checkerboard": (-6.7, -6.2), "red at the edge": (-6.4, -6.8)}

figure, axes = plt.subplots(1, 4, figsize=(14, 3.6), layout="constrained")
for ax, (name, (red_blue, red_edge)) in zip(axes, cases.items(), strict=False):
    tissue = avm.Tissue.disk(n, types={"red": 0.5, "blue": 0.5}, fixed_boundary=True, seed=1)
    pairs = {("red", "red"): -6.8, ("red", "blue"): red_blue, ("red", "boundary"): red_edge}
    frames = avm.Recorder(every=round(duration))
    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(tension=-6.2, pair_tension=pairs), avm.SoftCore()],
        # The paper gives no noise. Below D = 0.02 or so, cells hardly rearrange.
        integrator=avm.Brownian(dt=0.01, diffusion=0.03),
        writers=[frames],
        seed=1,
    )
    sim.run(until=duration)

    mixing = avm.analysis.mixing_index(frames)
    ids, lengths = tissue.junctions
    rim = ids[:, 1] < 0
    red_rim = np.average(tissue.types[ids[rim, 0]] == "red", weights=lengths[rim])
    print(
        f"{name}: red-blue share {mixing[0]:.2f} -> {mixing[-1]:.2f}; the edge is {red_rim:.0%} red"
    )
    avm.plot(tissue, ax=ax, colorbar=False).set(title=name, xticks=[], yticks=[])
    axes[3].plot([frame.time for frame in frames], mixing, label=name)
axes[3].set(xlabel="time", ylabel="red-blue share of junction length")
axes[3].legend()
figure.savefig("sorting.png")
