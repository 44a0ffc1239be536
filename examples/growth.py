"""The paper's growth run: a colony grows from 37 cells to about 24,000 by t = 5000.

Writes VTP files for ParaView, a log and a picture into output/growth.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--until", type=float, default=5000.0, help="the time to stop at")
parser.add_argument("--dt", type=float, help="the paper has 0.005; by default it is automatic")
parser.add_argument("--samos", nargs=2, metavar=("INPUT", "BOUNDARY"), help="start from these")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--output", type=Path, default=Path("output/growth"))
parser.add_argument("--quick", action="store_true", help="a run of a second or so")
args = parser.parse_args()


tissue = avm.read_samos(*args.samos) if args.samos else avm.Tissue.disk(37, seed=args.seed)
sim = avm.Simulation(
    tissue,
    forces=[
        avm.VertexModel(tension=-5.5),
        avm.SoftCore(),
        avm.BoundaryTension(1.0),
        avm.BoundaryBending(0.6),
    ],
    population=[avm.Growth(rate=0.001), avm.Division(rate=0.01, critical_area=2.8, every=25)],
    integrator=avm.Brownian(dt=args.dt or "auto", friction=2.0),
    writers=[
        avm.VTPWriter(args.output, every=avm.Time(100), overwrite=True),
        avm.LogWriter(args.output / "log.csv", every=avm.Time(10), overwrite=True),
    ],
    seed=args.seed,
)
sim.run(until=300.0 if args.quick else args.until)
tissue.validate()

figure, axes = plt.subplot_mosaic("AAAB;AAAC;AAAD", figsize=(11, 7), layout="constrained")
pressure = sim.pressure()
limits = tuple(np.percentile(pressure, [1, 99]))
avm.plot(tissue, pressure, ax=axes["A"], label="pressure", clim=limits)
axes["A"].set_title(f"{tissue.n_cells} cells at t = {sim.time:g}")

log = np.genfromtxt(args.output / "log.csv", delimiter=",", names=True)
axes["B"].semilogy(log["time"], log["n_cells"], label="avmcore")
axes["B"].semilogy([50, 500, 1000, 3500, 5000], [37, 63, 124, 4633, 23787], "ko", label="paper")
axes["B"].set(xlabel="time", ylabel="cells")
axes["B"].legend()
axes["C"].plot(*avm.analysis.radial_profile(tissue, pressure, bins=12), "o-")
axes["C"].set(xlabel="distance from the centre", ylabel="pressure")
axes["D"].bar(range(3, 11), avm.analysis.neighbor_distribution(tissue)[3:11])
axes["D"].set(xlabel="neighbours", ylabel="share of cells")
figure.savefig(args.output / "growth.png", dpi=110)
print(f"{tissue.n_cells} cells at t = {sim.time:g}. Open {args.output}/growth.png,")
print(f"or {args.output}/tissue.pvd in ParaView.")
