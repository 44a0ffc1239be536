"""Cell centres from a microscope become a tissue, which is relaxed and then run.

    python microscopy.py TABLE.csv     with the columns x, y and t; its first frame is used

Without a table, or with `--quick`, it makes up some centres.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

quick = "--quick" in sys.argv
if len(sys.argv) > 1 and not quick:
    table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
    first = table[table["t"] == table["t"].min()]
    centres = np.column_stack([first["x"], first["y"]])
else:
    centres = 15 * avm.Tissue.rectangle(100).positions + np.random.default_rng(1).normal(
        0, 3, (100, 2)
    )

tissue = avm.Tissue.from_points(centres, mean_area=np.pi)
sim = avm.Simulation(
    tissue,
    forces=[
        avm.VertexModel(shape_index=3.7),
        avm.SoftCore(),
        avm.BoundaryTension(0.3),
        avm.BoundaryBending(0.1),
        avm.SelfPropulsion(0.1),
    ],
    integrator=avm.Brownian(dt=0.01, rotational_diffusion=0.05),
)

figure, axes = plt.subplots(1, 3, figsize=(14, 4.2), layout="constrained")
avm.plot(tissue, ax=axes[0], clim=(2, 4.5)).set_title("as imaged")
print(sim.minimize(1e-6))
avm.plot(tissue, ax=axes[1], clim=(2, 4.5)).set_title("relaxed")
sim.run(100 if quick else 10_000)
tissue.validate()
avm.plot(tissue, ax=axes[2], clim=(2, 4.5), arrows="velocity").set_title(
    f"active, t = {sim.time:g}"
)
figure.savefig("microscopy.png")
print(
    f"{tissue.n_cells} cells, mean shape index {tissue.shape_indices.mean():.3f}, "
    f"{sim.events['t1']} T1s"
)
