"""Growth that stops under pressure, and two types that compete by it. `--quick` is smaller."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avmcore as avm

duration = 5.0 if "--quick" in sys.argv else 1500.0
angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
dish = avm.Wall(16 * np.column_stack([np.cos(angles), np.sin(angles)]))


def colony(types: dict[str, float], death_rate: float) -> tuple[avm.Simulation, np.ndarray]:
    """Red cells stop growing at a pressure of 0.4, and blue ones at 0.8."""
    tissue = avm.Tissue.disk(40, types=types, seed=1)
    tissue.add_type("blue")
    history = []

    def note(sim: avm.Simulation) -> None:
        counts = [np.sum(tissue.types == name) for name in ("red", "blue")]
        history.append([sim.time, *counts, sim.pressure().mean()])

    sim = avm.Simulation(
        tissue,
        forces=[avm.VertexModel(shape_index=3.7), avm.SoftCore(), avm.BoundaryTension(0.3), dish],
        population=[
            avm.Growth(avm.Formula("0.02 * max(0, 1 - pressure / where(type == 'red', 0.4, 0.8))")),
            avm.Division(when="target_area > 2 * birth_area", axis="long_axis"),
            avm.Death(rate=death_rate),
        ],
        integrator=avm.Brownian(dt="auto"),
        writers=[avm.Callback(note, avm.Time(5))],
        seed=1,
    )
    tissue.birth_areas = 2.0
    sim.run(until=duration if death_rate else duration / 3)
    return sim, np.transpose(history)


figure, axes = plt.subplots(2, 2, figsize=(9, 7.5), layout="constrained")
sim, (time, red, _, pressure) = colony({"red": 1}, death_rate=0)
earlier = red[-len(red) // 4]
print(f"alone: {red[-1]:.0f} cells, {earlier:.0f} a quarter earlier; pressure {pressure[-1]:.2f}")
avm.plot(sim.tissue, sim.pressure(), ax=axes[0, 0], label="pressure", walls=dish)
axes[0, 1].plot(time, red, color="tab:red")
axes[0, 1].set(xlabel="time", ylabel="cells", title="Growth stops when the dish is full")

sim, (time, red, blue, pressure) = colony({"red": 0.8, "blue": 0.2}, death_rate=0.002)
print(f"together: {red[-1]:.0f} red and {blue[-1]:.0f} blue; pressure {pressure[-1]:.2f}")
avm.plot(sim.tissue, ax=axes[1, 0], walls=dish, colorbar=False)
axes[1, 1].plot(time, red, "tab:red", time, blue, "tab:blue")
axes[1, 1].set(xlabel="time", ylabel="cells", title="The type that bears more pressure wins")
figure.savefig("competition.png")
