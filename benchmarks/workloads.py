"""What the benchmarks run."""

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
        seed=1,
    )


def periodic(n: int, p0: float = 3.8, drive: float = 0.1) -> avm.Simulation:
    return avm.Simulation(
        avm.Tissue.periodic(n, area=1, seed=1),
        forces=[avm.VertexModel(2, 2, shape_index=p0), avm.SelfPropulsion(drive)],
        integrator=avm.Brownian(dt=0.01, rotational_diffusion=1),
        seed=1,
    )


def sorting(n: int) -> avm.Simulation:
    pairs = {("red", "red"): -6.8, ("red", "blue"): -6.4}
    return avm.Simulation(
        avm.Tissue.disk(n, types={"red": 0.5, "blue": 0.5}, fixed_boundary=True, seed=1),
        forces=[avm.VertexModel(tension=-6.2, pair_tension=pairs), avm.SoftCore()],
        integrator=avm.Brownian(dt=0.01, diffusion=0.005),
        seed=1,
    )


def growth(n: int, dt: float | str = 0.005, seed: int = 1) -> avm.Simulation:
    """With 37 cells, the paper's growth run."""
    return avm.Simulation(
        avm.Tissue.disk(n, seed=seed),
        forces=[
            avm.VertexModel(tension=-5.5),
            avm.SoftCore(),
            avm.BoundaryTension(1.0),
            avm.BoundaryBending(0.6),
        ],
        population=[avm.Growth(rate=0.001), avm.Division(rate=0.01, critical_area=2.8)],
        integrator=avm.Brownian(dt=dt, friction=2.0),
        seed=seed,
    )


WORKLOADS = {"disk": open_disk, "periodic": periodic, "sorting": sorting, "growth": growth}


def warmed(sim: avm.Simulation) -> avm.Simulation:
    sim.run(300, progress=False)
    return sim
