"""The paper's gallery of states, coloured by area. `--quick` runs a small version."""

import sys

import matplotlib.pyplot as plt

import avmcore as avm

n, duration = (40, 2.0) if "--quick" in sys.argv else (1000, 150.0)

# name: p0, Γ, 1/τ_r, f_a, λ (None for a fixed boundary)
states = {
    "shrinking": (2.48, 1.0, 0.01, 0.1, 0.0),
    "shrinking, fixed": (2.48, 1.0, 0.01, 0.1, None),
    "glass": (3.39, 1.0, 0.1, 0.03, None),
    "liquid": (3.39, 1.0, 0.1, 0.3, 0.0),
    "fingers": (3.72, 0.1, 0.01, 0.3, 0.1),
    "fluid": (3.95, 0.1, 0.1, 0.1, 0.3),
    "rosettes": (4.85, 0.1, 0.1, 0.03, 0.3),
}

figure, axes = plt.subplots(2, 4, figsize=(14, 7), layout="constrained")
for ax in axes.flat:
    ax.set_axis_off()
for ax, (name, (p0, gamma, noise, drive, line)) in zip(axes.flat, states.items(), strict=False):
    tissue = avm.Tissue.disk(n, fixed_boundary=line is None, seed=1)
    sim = avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(perimeter_modulus=gamma, shape_index=p0),
            avm.SoftCore(),
            avm.BoundaryTension(line or 0.0),
            avm.SelfPropulsion(drive),
        ],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=noise / 2),
        seed=1,
    )
    sim.run(until=duration)
    avm.plot(tissue, "area", ax=ax).set_title(f"{name}: $p_0$ = {p0}, $f_a$ = {drive}")
    print(
        f"{name}: mean area {tissue.areas.mean():.2f}, shape index "
        f"{tissue.shape_indices.mean():.2f}"
    )
figure.savefig("gallery.png")
