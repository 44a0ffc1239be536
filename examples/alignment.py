"""The paper's four states of self-aligning cells, and two flocks. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (40, 3.0) if "--quick" in sys.argv else (200, 500.0)

# name: f_a, p0, Γ, 1/τ_r, λ (None for a fixed boundary), alignment
states = {
    "confined solid": (0.03, 3.385, 0.1, 0.01, None, avm.VelocityAlignment(1.0)),
    "confined fluid": (0.1, 4.4, 0.1, 0.1, None, avm.VelocityAlignment(1.0)),
    "open patch": (0.1, 4.4, 1.0, 0.1, 0.1, avm.VelocityAlignment(0.1)),
    "open, by shape": (0.1, 3.95, 1.0, 0.1, 0.1, avm.ShapeAlignment(1.0)),
    # SAMoS's long axis always points up.
    "by shape, with an end": (0.1, 3.95, 1.0, 0.1, 0.1, avm.ShapeAlignment(1.0, toward=(0, 1))),
    # The paper's open patch is at the threshold of order. This one is well beyond it.
    "open, solid, less noise": (0.1, 3.5, 1.0, 0.04, 0.1, avm.VelocityAlignment(0.1)),
}

figure, axes = plt.subplots(2, 6, figsize=(18, 5.2), height_ratios=(2, 1), layout="constrained")
for (top, bottom), (name, (drive, p0, gamma, noise, line, rule)) in zip(
    axes.T, states.items(), strict=True
):
    tissue = avm.Tissue.disk(n, fixed_boundary=line is None, seed=1)
    frames = avm.Recorder(every=100)
    sim = avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(perimeter_modulus=gamma, shape_index=p0),
            avm.SoftCore(),
            avm.BoundaryTension(line or 0.0),
            avm.SelfPropulsion(drive),
        ],
        alignment=[rule],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=noise / 2),
        writers=[frames],
        seed=1,
    )
    sim.run(until=duration)

    times = np.array([frame.time for frame in frames])
    polar = avm.analysis.polar_order(frames, "polarity")
    rotation = avm.analysis.rotational_order(frames, "polarity")
    mean_x = np.array([np.cos(frame.polarity).mean() for frame in frames])
    late = times > duration / 2
    print(
        f"{name}: polar order {polar[late].mean():.2f}, rotational {rotation[late].mean():+.2f}, "
        f"moved by {tissue.positions.mean(axis=0).round(1)}"
    )
    avm.plot(tissue, "polarity", ax=top, arrows="polarity", colorbar=False).set_title(name)
    bottom.plot(times, mean_x, color="0.7", label="mean $n_x$")
    bottom.plot(times, polar, label="polar order")
    bottom.plot(times, rotation, label="rotational order")
    bottom.set(xlabel="time", ylim=(-1, 1))
figure.legend(*axes[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
figure.savefig("alignment.png")
