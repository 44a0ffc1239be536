"""Signalling steers mechanics: lateral inhibition picks cells, and those constrict.

Delta and Notch follow Collier et al., J. Theor. Biol. 183, 429 (1996), with the signal weighted by
junction length. `--quick` runs a small version.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (60, 1.0) if "--quick" in sys.argv else (400, 60.0)

tissue = avm.Tissue.periodic(n, seed=1)
tissue.fields["delta"] = np.random.default_rng(1).uniform(0.9, 1.0, n)
tissue.fields["notch"] = 0.0
tissue.fields["p0"] = 3.8


def signal(sim: avm.Simulation) -> None:
    interval = 10 * sim.integrator.dt
    delta, notch = tissue.fields["delta"], tissue.fields["notch"]
    pairs, lengths = tissue.junctions
    i, j = np.searchsorted(tissue.ids, pairs).T
    seen = (
        np.bincount(i, lengths * delta[j], n) + np.bincount(j, lengths * delta[i], n)
    ) / tissue.perimeters
    tissue.fields["notch"] = notch + interval * (seen**2 / (0.01 + seen**2) - notch)
    tissue.fields["delta"] = delta + interval * (1 / (1 + 100 * notch**2) - delta)
    tissue.fields["p0"] = 3.8 - 1.0 * tissue.fields["delta"]


figure, axes = plt.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
sim = avm.Simulation(
    tissue,
    forces=[avm.VertexModel(shape_index=avm.Field("p0")), avm.SoftCore()],
    integrator=avm.Brownian(dt=0.01),
    writers=[avm.Callback(signal, every=10)],
)
sim.run(until=duration)
avm.plot(tissue, "delta", ax=axes[0], cmap="magma")
avm.plot(tissue, "area", ax=axes[1])
figure.savefig("signalling.png")
print(
    f"correlation of Delta and area: {np.corrcoef(tissue.fields['delta'], tissue.areas)[0, 1]:.2f}"
)
