"""The periodic Voronoi model: steady states, glassy relaxation and shear. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, steps = (100, 200) if "--quick" in sys.argv else (400, 10_000)


def start(p0: float, drive: float) -> avm.Simulation:
    """cellGPU's units: unit areas, and its K_A = K_P = 1 are our moduli of 2."""
    points = np.random.default_rng(1).uniform(0, np.sqrt(n), (n, 2))
    sim = avm.Simulation(
        avm.Tissue(points, box=(np.sqrt(n), np.sqrt(n)), target_areas=1.0),
        forces=[avm.VertexModel(2.0, 2.0, shape_index=p0), avm.SelfPropulsion(drive)],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=1.0),
        seed=1,
    )
    sim.run(steps)
    return sim


figure, (glass, flow, picture) = plt.subplots(1, 3, figsize=(14, 4), layout="constrained")
for p0, drive, cellgpu in [
    (3.6, 0.1, None),
    (3.85, 0.1, 3.861),
    (3.7, 0.6, 3.880),
    (3.95, 0.3, 3.980),
]:
    sim = start(p0, drive)
    frames = avm.Recorder(every=50)
    sim.writers = [frames]
    sim.run(2 * steps)
    shape = np.mean([frame.shape_indices.mean() for frame in frames])
    print(
        f"p0 = {p0}, f_a = {drive}: mean shape index {shape:.4f}"
        + (f" (cellGPU {cellgpu})" if cellgpu else "")
    )
    times, scattering = avm.analysis.self_intermediate_scattering(frames, subtract_drift=True)
    glass.semilogx(times[1:], scattering[1:], label=f"$p_0$ = {p0}, $f_a$ = {drive}")
glass.set(xlabel="time", ylabel="F(q, t)")
glass.legend()

for p0 in (3.9, 3.75, 3.5):
    sim = start(p0, 0.0)
    sim.strain = avm.BoxStrain(shear_rate=0.01)
    strain, stress = [], []
    for _ in range(100):
        strain.append(sim.tissue.box[2])
        stress.append(np.average(sim.stress()[:, 0, 1], weights=sim.tissue.areas))
        sim.run(steps // 25)
    print(f"p0 = {p0}: flow stress {np.mean(stress[50:]):.4f}")
    flow.plot(strain, stress, label=f"$p_0$ = {p0}")
flow.set(xlabel="shear strain", ylabel="shear stress")
flow.legend()
# The same lattice with the least shear makes a more compact picture.
side, _, shear = sim.tissue.box
compact = avm.Tissue(sim.tissue.positions, box=(side, side, shear - round(shear)))
avm.plot(compact, sim.stress()[:, 0, 1], ax=picture, label="shear stress")
figure.savefig("periodic.png")
