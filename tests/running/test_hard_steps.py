"""Steps that need help, and runs that are beyond it."""

from contextlib import suppress

import numpy as np
import pytest
from support import active_forces, circle, fingerprint, jiggled, simulate

import avmcore as avm

pytestmark = pytest.mark.filterwarnings("ignore:.*sub-steps")


def test_ordinary_runs_need_no_help():
    sim = simulate(
        avm.Tissue.disk(200), *active_forces(3.7, 0.1), population=[avm.Division(0.01, 2.8)]
    )
    sim.run(2000)
    assert sim.events["division"] > 5
    assert sim.events["substepped"] == sim.events["repaired"] == sim.events["remeshed"] == 0


@pytest.mark.parametrize("scheme", ["euler", "heun"])
def test_far_too_long_a_step_is_split_and_warned_of_once(scheme):
    start = jiggled(avm.Tissue.periodic(60))
    fine = simulate(start.copy(), *active_forces(3.5, 0.05))
    fine.run(until=40)
    coarse = simulate(start, *fine.forces, integrator=avm.Brownian(1.0, scheme=scheme))
    with pytest.warns(RuntimeWarning, match="dt = 1.0 is too large") as caught:  # noqa: PT031
        coarse.run(30)
        coarse.run(10)
    assert len(caught) == 1
    assert (coarse.time, start.ages[0]) == (40, 40)
    assert np.median(np.abs(start.unwrapped_positions - fine.tissue.unwrapped_positions)) < 0.15


def test_sub_steps_keep_the_noise_statistics():
    tissue = avm.Tissue.periodic(4000)
    start, angles = tissue.unwrapped_positions, tissue.polarity
    integrator = avm.Brownian(0.1, diffusion=0.05, rotational_diffusion=0.3)
    sim = simulate(tissue, avm.ExternalForce((12, 0)), integrator=integrator)
    sim.run(5)
    assert sim.events["substepped"] == 5
    moves = tissue.unwrapped_positions - start
    np.testing.assert_allclose(moves.mean(axis=0), (6, 0), atol=4 * np.sqrt(0.05 / 4000))
    np.testing.assert_allclose(moves.var(axis=0), 0.05, rtol=4 * np.sqrt(2 / 4000))
    assert np.var(tissue.polarity - angles) == pytest.approx(0.3, rel=4 * np.sqrt(2 / 4000))


def test_cells_that_meet_head_on_get_a_new_mesh():
    tissue = avm.Tissue(
        [(-0.503, 0), (0.5, 0)],
        boundaries=[circle(4, 12)],
        polarity=[0, np.pi],
        fixed_boundary=True,
    )
    sim = simulate(tissue, avm.SelfPropulsion(1.0))
    sim.run(100)
    tissue.validate()
    np.testing.assert_allclose(tissue.positions, [(0.497, 0), (-0.5, 0)], atol=1e-12)
    assert sim.events["repaired"] == 1


def test_a_cell_slides_along_a_fixed_line():
    square = [(-3, -3), (3, -3), (3, 3), (-3, 3)]
    tissue = avm.Tissue([(0, -2)], boundaries=[square], polarity=-0.8, fixed_boundary=True)
    simulate(tissue, avm.SelfPropulsion(1.0)).run(250)
    tissue.validate()
    assert tissue.positions[0, 0] == pytest.approx(2.5 * np.cos(0.8))
    assert tissue.positions[0, 1] > -3


@pytest.mark.parametrize("dt", [100.0, 1e6, 1e300])
@pytest.mark.parametrize("scheme", ["euler", "heun"])
@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_a_run_that_blows_up_keeps_its_last_valid_step(build, scheme, dt):
    frames = avm.Recorder(every=1)
    sim = simulate(build(60), *active_forces(), writers=[frames])
    sim.run(20)
    sim.integrator = avm.Brownian(dt, scheme=scheme)
    with pytest.raises(avm.SimulationError, match=r"step \d+.*(cell|ghost) \d+.*smaller dt"):
        sim.run(1000)
    assert (fingerprint(sim.tissue), sim.step) == (fingerprint(frames[-1]), frames[-1].step)
    sim.tissue.validate()
    sim.integrator = avm.Brownian(0.001)
    sim.run(10)


def test_forces_that_overflow():
    sim = simulate(avm.Tissue.disk(10), avm.VertexModel(1e308, 1e308, tension=0))
    with pytest.raises(avm.SimulationError, match="not finite"):
        sim.run(1)
    sim.tissue.validate()


@pytest.mark.parametrize("seed", range(6))
def test_cells_and_ghosts_that_diffuse_with_no_forces(seed):
    """Polygons may collapse and end the run, but never in an invalid state."""
    tissue = avm.Tissue.disk(100, seed=seed)
    sim = simulate(tissue, integrator=avm.Brownian(0.01, diffusion=0.1), seed=seed)
    sim.run(300)
    for _ in range(27):
        with suppress(avm.SimulationError):
            sim.run(100)
        tissue.validate()
