"""How the length of a thermal interface depends on dt. It takes about three minutes.

The strip is that of Sussman, Schwarz, Marchetti and Manning, Phys. Rev. Lett. 120, 058001 (2018).
Its interface is lined with four-fold vertices, which makes it a hard case for a time step.
"""

import argparse

import numpy as np

import avmcore as avm

SIDE, DIFFUSION, TENSION = 14.0, 2e-3, 0.5


def observe(dt: float | str, scheme: str, seed: int) -> tuple[float, float, float]:
    """The mean step, the interface's excess length, and the energy of the bulk per cell over kT."""
    tissue = avm.Tissue.periodic(196, area=1, seed=seed)
    tissue.types = np.where(abs(tissue.positions[:, 1] - SIDE / 2) < SIDE / 4, "a", "b")
    sim = avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(2, 2, shape_index=3.95),
            avm.VertexModel(0, 0, tension=0, pair_tension={("a", "b"): TENSION / 2}),
        ],
        integrator=avm.Brownian(dt=0.01, diffusion=DIFFUSION),
        seed=seed,
        threads=1,
    )
    sim.run(until=100)
    sim.integrator = avm.Brownian(dt=dt, diffusion=DIFFUSION, scheme=scheme)
    sim.run(until=110)
    first, energies = sim.step, []
    for time in range(111, 211):
        sim.run(until=time)
        energies.append(sim.energies())
    bulk, interface = np.mean(energies, axis=0)
    return 100 / (sim.step - first), interface / TENSION / (2 * SIDE) - 1, bulk / 196 / DIFFUSION


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    seeds = range(parser.parse_args().seeds)
    print("| Scheme | dt | Excess length | Energy per cell, in kT |\n|---|---|---|---|")
    cases = [("euler", dt) for dt in ("auto", 0.01, 0.005, 0.0025, 0.001)] + [("heun", "auto")]
    for scheme, dt in cases:
        found = np.array([observe(dt, scheme, seed) for seed in seeds])
        (step, length, energy), error = found.mean(0), found.std(0, ddof=1) / len(seeds) ** 0.5
        print(
            f"| {scheme} | {dt if dt != 'auto' else f'auto: {step:.3f}'} "
            f"| {length:.4f} ± {error[1]:.4f} | {energy:.3f} ± {error[2]:.3f} |",
            flush=True,
        )
