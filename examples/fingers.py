"""A strongly driven, soft tissue grows fingers and sheds cells. `--quick` runs a small version.

It also writes the run as a film.
"""

import sys

import matplotlib.pyplot as plt

import avmcore as avm

n, duration = (40, 4.0) if "--quick" in sys.argv else (500, 1000.0)

frames = avm.Recorder(every=100 if duration < 100 else 2500)
sim = avm.Simulation(
    avm.Tissue.disk(n, seed=1),
    forces=[
        avm.VertexModel(perimeter_modulus=0.1, shape_index=3.72),
        avm.SoftCore(),
        avm.BoundaryTension(0.1),
        avm.SelfPropulsion(0.3),
    ],
    integrator=avm.Brownian(dt=0.01, rotational_diffusion=0.005),
    writers=[frames],
    seed=1,
)
sim.run(until=duration)
sim.tissue.validate()

figure, axes = plt.subplots(1, 3, figsize=(14, 4.5), layout="constrained")
for ax, frame in zip(
    axes, (frames[len(frames) // 10], frames[len(frames) // 3], frames[-1]), strict=True
):
    avm.plot(frame, "polarity", ax=ax, colorbar=False).set_title(f"t = {frame.time:g}")
figure.savefig("fingers.png")
avm.animate(frames, "fingers.gif", color="polarity")
print(f"{len(sim.tissue.boundaries)} lines at the end; {dict(sim.events)}")
