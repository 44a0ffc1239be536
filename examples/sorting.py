"""Two types sort, or form a checkerboard, by their junction tensions. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (40, 4.0) if "--quick" in sys.argv else (400, 5000.0)

# name: Λ between red and blue, Λ between red and the boundary, and D, which the paper does not give
cases = {
    "too cold to sort": (-6.4, -6.2, 0.005),
    "sorting": (-6.4, -6.2, 0.02),
    "sorting, warmer": (-6.4, -6.2, 0.04),
    "red at the edge": (-6.4, -6.8, 0.04),
    "checkerboard": (-6.7, -6.2, 0.02),
}

figure, axes = plt.subplots(2, 3, figsize=(11, 7), layout="constrained")
*pictures, curves = axes.flat
for ax, (name, (red_blue, red_edge, noise)) in zip(pictures, cases.items(), strict=True):
    tissue = avm.Tissue.disk(n, types={"red": 0.5, "blue": 0.5}, fixed_boundary=True, seed=1)
    pairs = {("red", "red"): -6.8, ("red", "blue"): red_blue, ("red", "boundary"): red_edge}
    frames = avm.Recorder(every=round(duration))
    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(tension=-6.2, pair_tension=pairs), avm.SoftCore()],
        integrator=avm.Brownian(dt=0.01, diffusion=noise),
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
    avm.plot(tissue, ax=ax, colorbar=False).set(title=f"{name}, D = {noise}", xticks=[], yticks=[])
    curves.plot([frame.time for frame in frames], mixing, label=name)
curves.set(xlabel="time", ylabel="red-blue share of junction length")
curves.legend()
figure.savefig("sorting.png")
