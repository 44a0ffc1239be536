"""Lateral inhibition: Notch and Delta pattern a tissue, and set its cells' sizes. Try `--quick`."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (40, 2.0) if "--quick" in sys.argv else (400, 80.0)

tissue = avm.Tissue.periodic(n, seed=1)
tissue.fields["notch"] = 0.0
tissue.fields["delta"] = np.random.default_rng(1).uniform(0, 1, n)
frames = avm.Recorder(every=avm.Time(0.5))
sim = avm.Simulation(
    tissue,
    forces=[avm.VertexModel(shape_index=3.7), avm.SoftCore()],
    equations=[
        # Collier, Monk, Maini and Lewis, J. Theor. Biol. 183, 429 (1996)
        avm.Rate("notch", "neighbor_mean(delta)**2 / (0.01 + neighbor_mean(delta)**2) - notch"),
        avm.Rate("delta", "1 / (1 + 100 * notch**2) - delta"),
        avm.Rate("target_area", "0.2 * (pi * (1.15 - 0.6 * delta) - target_area)"),
    ],
    integrator=avm.Brownian(dt="auto"),
    writers=[frames],
)
sim.run(until=duration)

senders = tissue.fields["delta"] > 0.5
touching = senders[tissue.neighbors].all(axis=1).sum()
print(f"{senders.mean():.0%} of the cells send Delta, and {touching} pairs of them touch")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
avm.plot(tissue, "delta", ax=left)
right.plot([f.time for f in frames], [f.fields["delta"][:40] for f in frames], linewidth=0.7)
right.set(xlabel="time", ylabel="Delta of 40 cells")
figure.savefig("signalling.png")
