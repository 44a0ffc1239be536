"""The time per cell and step of an open, active disk, on one thread.

The unit Y is the time per point of scipy.spatial.Delaunay on 20,000 uniform random points. The two
are timed in turn, so their ratio holds on a noisy machine. Set AVMCORE_SIMD to try another width.
"""

import argparse
from collections.abc import Callable
from time import perf_counter

import numpy as np
from scipy.spatial import Delaunay

import avmcore as avm


def open_disk(n: int) -> avm.Simulation:
    return avm.Simulation(
        avm.Tissue.disk(n, seed=1),
        forces=[
            avm.VertexModel(shape_index=3.7),
            avm.SoftCore(),
            avm.BoundaryTension(0.3),
            avm.BoundaryBending(0.1),
            avm.SelfPropulsion(0.1),
        ],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=0.05),
        threads=1,
        seed=1,
    )


def seconds(action: Callable[..., object], *arguments: object) -> float:
    start = perf_counter()
    action(*arguments)
    return perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=20_000)
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--steps", type=int, default=100, help="in each round")
    args = parser.parse_args()

    cases = {
        name: open_disk(args.cells) for name in ("open disk", "fixed topology", "with features off")
    }
    cases["fixed topology"].topology = "fixed"
    idle = cases["with features off"]
    idle.tissue.fields["unused"] = 1.0
    idle.tissue.types = {"a": 0.5, "b": 0.5}
    idle.strain = avm.BoxStrain()
    for sim in cases.values():
        sim.run(300, progress=False)

    points = np.random.default_rng(0).random((20_000, 2))
    units, times = [], {name: [] for name in cases}
    for _ in range(args.rounds):
        units.append(seconds(Delaunay, points) / len(points))
        for name, sim in cases.items():
            times[name].append(seconds(sim.run, args.steps) / (args.steps * args.cells))

    print(
        f"{args.cells} cells, {avm.simd_level()}, Y = {1e6 * np.median(units):.1f} µs; medians "
        f"of {args.rounds} rounds"
    )
    print(f"{'':20}{'ns/cell-step':>14}{'Y':>9}{'/ open disk':>13}")
    for name, each in times.items():
        in_units, relative = (
            np.median(np.divide(each, base)) for base in (units, times["open disk"])
        )
        print(f"{name:20}{1e9 * np.median(each):14.1f}{in_units:9.4f}{relative:13.3f}")


if __name__ == "__main__":
    main()
