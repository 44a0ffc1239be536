"""Fluctuating junction tension melts a solid tissue. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt

import avmcore as avm

n, duration = (40, 2.0) if "--quick" in sys.argv else (300, 300.0)

figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 4.2), layout="constrained")
for sigma in (0.1, 0.3, 0.5, 0.8):
    tissue = avm.Tissue.periodic(n, seed=1)
    frames = avm.Recorder(avm.Time(1))
    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(shape_index=3.65), avm.SoftCore(), avm.JunctionTension("pull")],
        # The tension has the spread sigma, and forgets itself in the time tau.
        equations=[
            avm.JunctionRate(
                "pull",
                avm.Formula("-pull / tau", tau=2),
                noise=avm.Formula("sigma * sqrt(2 / tau)", sigma=sigma, tau=2),
            )
        ],
        integrator=avm.Brownian(dt="auto"),
        seed=1,
    )
    sim.run(until=duration / 3)
    sim.writers, before = [frames], sim.events["t1"]
    sim.run(until=duration / 3 + duration)
    times, msd = avm.analysis.mean_squared_displacement(frames, subtract_drift=True)
    rate = (sim.events["t1"] - before) / n / duration
    print(
        f"sigma = {sigma}: MSD {msd[-1]:.3g} at the end; {rate:.2g} T1s per cell and unit of time"
    )
    right.loglog(times[1:], msd[1:], label=f"σ = {sigma}")
avm.plot(tissue, "0.85", ax=left, junctions="pull")
right.set(xlabel="time", ylabel="mean squared displacement")
right.legend()
figure.savefig("melting.png")
