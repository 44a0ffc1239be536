"""A wave that only mechanics carries: stretch fires a signal, which contracts. Try `--quick`."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

n, duration = (120, 2.0) if "--quick" in sys.argv else (1000, 18.0)

tissue = avm.Tissue.periodic(n, aspect=n / 100, seed=1)
tissue.fields.update(signal=0.0, tired=0.0)
frames = avm.Recorder(avm.Time(0.2))
sim = avm.Simulation(
    tissue,
    forces=[avm.VertexModel(perimeter_modulus=0.2, shape_index=3.7), avm.SoftCore()],
    integrator=avm.Brownian(dt="auto"),
)
sim.minimize(1e-3)
tissue.fields["rest"] = tissue.areas
middle = tissue.box[0] / 2
tissue.fields["signal"] = abs(tissue.positions[:, 0] - middle) < 4

# No cell reads another's signal. One that contracts stretches her neighbours, and they fire.
sim.equations = [
    avm.Rate("signal", "(area > 1.03 * rest or signal > 0.3) * (tired < 0.5) - signal"),
    avm.Rate("tired", "0.15 * signal + (tired > 0.5) * 0.2 * (1 - tired)"),
    avm.Rate("target_area", "pi * (1 - 0.4 * signal) - target_area"),
]
sim.writers = [frames]
sim.run(until=duration)

edges = np.linspace(0, 2 * middle, n // 20 + 1)


def profile(frame: avm.Tissue, values: np.ndarray) -> np.ndarray:
    x = frame.positions[:, 0]
    return np.histogram(x, edges, weights=values)[0] / np.histogram(x, edges)[0]


reach = [abs(f.positions[f.fields["tired"] > 0.1, 0] - middle).max(initial=0) for f in frames]
half = len(reach) // 2
print(f"the front moves at {(reach[-1] - reach[half]) / (frames[-1].time - frames[half].time):.2f}")

figure, axes = plt.subplot_mosaic(
    "aa;bc", figsize=(11, 5.5), height_ratios=(1, 2.5), layout="constrained"
)
avm.plot(frames[half], "signal", ax=axes["a"]).set_title(f"t = {frames[half].time:g}")
for ax, name, values in (
    (axes["b"], "signal", [f.fields["signal"] for f in frames]),
    (axes["c"], "area over that at rest", [f.areas / f.fields["rest"] for f in frames]),
):
    rows = list(map(profile, frames, values))
    image = ax.imshow(rows, origin="lower", aspect="auto", extent=(0, 2 * middle, 0, duration))
    ax.set(xlabel="x", ylabel="time")
    figure.colorbar(image, label=name)
figure.savefig("signal_wave.png")
