"""Seeded runs over the whole range of sensible parameters. The tests run a slice.

python tests/soak.py [first] [last]     runs 0 to 499 by default
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import avmcore as avm


def set_up(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(40, 160))
    shape = ["disk", "annulus", "patches", "fixed", "fixed later", "periodic"][seed % 6]
    if shape == "annulus":
        tissue = avm.Tissue.annulus(n, rng.uniform(2, 6), seed=seed)
    elif shape == "patches":
        patches = [avm.Tissue.disk(n // 2, seed=seed + k) for k in range(2)]
        tissue = avm.Tissue.combine(patches, [(0, 0), (2 * np.sqrt(n // 2) + 4, 0)])
    elif shape == "periodic":
        tissue = avm.Tissue.periodic(n + 40, seed=seed)
    else:
        tissue = avm.Tissue.disk(n, seed=seed, fixed_boundary=shape == "fixed")
        tissue.fixed_boundary = shape != "disk"
    population = [
        [],
        [avm.Growth(0.001), avm.Division(0.01, 2.8)],
        [avm.Growth(0.001), avm.Division(0.02, 2.8), avm.Death(rate=0.002)],
    ][seed // 6 % 3]
    return avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(1, rng.uniform(0.1, 1), shape_index=rng.uniform(2.5, 4.9)),
            avm.SoftCore(),
            avm.BoundaryTension(rng.choice([0, rng.uniform(0, 0.3), rng.uniform(0, 2)])),
            avm.BoundaryBending(rng.choice([0, 0.1, 0.3])),
            avm.SelfPropulsion(rng.uniform(0, 1)),
        ],
        integrator=avm.Brownian(
            rng.uniform(0.005, 0.025), rotational_diffusion=rng.choice([0.005, 0.05, 0.5])
        ),
        population=population,
        topology="fixed" if seed % 5 == 4 else "dynamic",
        seed=seed,
    )


def soak(seed, steps=20_000):
    """Why the run ended early, or None, and its events. An invalid mesh raises."""
    sim = set_up(seed)
    n, rules = sim.tissue.n_cells, sim.population
    failure = None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*sub-steps")
        while failure is None and sim.step < steps:
            try:
                sim.run(100)
            except avm.SimulationError as error:
                failure = f"run {seed}: {error}"
            try:
                sim.tissue.validate()
            except avm.SimulationError as error:
                raise AssertionError(f"run {seed}, step {sim.step}: {error}") from None
            assert sim.tissue.n_cells == n + sim.events["division"] - sim.events["death"]
            assert np.isfinite(sim.energy())
            sim.population = rules if sim.tissue.n_cells < 3 * n else rules[2:]  # keeps runs short
    return failure, dict(sim.events)


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:])) if sys.argv[1:] else range(500)
    totals, failures = Counter(), 0
    with ProcessPoolExecutor() as pool:
        for failure, events in pool.map(soak, seeds):
            totals.update(events)
            if failure:
                failures += 1
                print(failure, flush=True)
    print(f"{len(seeds) - failures} of {len(seeds)} runs reached the end; events: {dict(totals)}")
    sys.exit(failures > 0.01 * len(seeds))
