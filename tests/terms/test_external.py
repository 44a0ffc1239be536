"""Walls, pulls, external forces, pinned cells and per-cell parameters."""

import numpy as np
import pytest
from support import active_forces, circle, fingerprint, simulate

import avmcore as avm


def test_wall_force_is_stiffness_times_depth():
    tissue = avm.Tissue([(0, 0), (2.8, 0)], boundaries=[[(-2, 0), (1, -2), (4, 0), (1, 2)]])
    sim = simulate(tissue, avm.Wall([(-9, -9), (3, -9), (3, 9), (-9, 9)], stiffness=5))
    np.testing.assert_allclose(sim.cell_forces(), [(0, 0), (-5 * 0.3, 0)], atol=1e-14)
    np.testing.assert_allclose(sim.ghost_forces(), [(0, 0), (0, 0), (-5, 0), (0, 0)], atol=1e-14)


def test_a_wall_confines_growth_and_pressure_builds():
    tissue = avm.Tissue.disk(30, seed=1)
    sim = simulate(
        tissue,
        *active_forces(3.5, 0),
        avm.Wall(circle(8, 60), stiffness=20),
        population=[avm.Growth(0.02), avm.Division(0.1, 2.8)],
        dt=0.005,
    )
    sim.run(until=55)
    tissue.validate()
    assert 7 < np.hypot(*tissue.positions.T).max() < 8
    assert sim.pressure().mean() > 1


def test_cells_flow_around_an_obstacle_in_a_periodic_box():
    tissue = avm.Tissue.periodic(150, seed=1)
    wall = avm.Wall(circle(2.5, 30), stiffness=3)  # across the corner of the box
    sim = simulate(tissue, *active_forces(4.0, 0), wall, avm.ExternalForce((0.2, 0)))
    sim.run(until=60)
    side = tissue.box[0]
    assert np.hypot(*((tissue.positions + side / 2) % side - side / 2).T).min() > 2
    assert tissue.velocities[:, 0].mean() > 0.03


def test_boundary_pull_points_away_from_the_tissue_in_holes_too():
    outer, inner = circle(6, 24), circle(2, 10)
    sim = simulate(avm.Tissue(circle(4, 12), boundaries=[outer, inner]), avm.BoundaryPull(0.7))
    np.testing.assert_allclose(
        sim.ghost_forces(), 0.7 * np.vstack([outer / 6, -inner / 2]), atol=1e-14
    )
    assert not sim.cell_forces().any()


def test_a_force_function_sees_cells_in_id_order_and_the_time():
    tissue = avm.Tissue.disk(40)
    sim = simulate(
        tissue, avm.ExternalForce(lambda xy, t: -0.01 * t * xy + tissue.ids[:, None] * 1e-4)
    )
    sim.run(10)
    sim.divide([3, 7])
    sim.run(10)
    np.testing.assert_allclose(
        sim.cell_forces(), -0.002 * tissue.positions + tissue.ids[:, None] * 1e-4
    )


@pytest.mark.parametrize(
    "force", [(0.1, -0.2), lambda xy: (0.1, -0.2), lambda xy, k=0.1: (k, -0.2)]
)
def test_uniform_external_force(force):
    sim = simulate(avm.Tissue.periodic(30), avm.ExternalForce(force))
    start = sim.tissue.unwrapped_positions
    sim.run(100)
    np.testing.assert_allclose(sim.tissue.unwrapped_positions - start, [(0.1, -0.2)] * 30)


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda xy: xy[1:], ValueError, "19 forces for 20 cells"),
        (lambda xy: xy * np.nan, ValueError, "finite.*cell 0"),
        (lambda xy: xy[:, 0], ValueError, "shape"),
        (lambda xy: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_failing_force_function_leaves_the_tissue_alone(function, error, words):
    tissue = avm.Tissue.disk(20, fixed_boundary=True)
    before = fingerprint(tissue)
    with pytest.raises(error, match=words):
        simulate(tissue, avm.ExternalForce(function)).run(3)
    assert fingerprint(tissue) == before


def test_a_force_function_cannot_edit_the_tissue_under_the_core():
    sim = simulate(avm.Tissue.disk(20))
    sim.forces = [avm.ExternalForce(lambda xy: sim.divide([0]))]
    with pytest.raises(RuntimeError, match="Callback"):
        sim.run(1)


def test_pinned_cells_stay_and_do_not_divide():
    tissue = avm.Tissue.disk(50)
    tissue.pinned = tissue.ids < 5
    start = tissue.positions
    sim = simulate(
        tissue,
        *active_forces(),
        integrator=avm.Brownian(0.01, diffusion=0.01),
        population=[avm.Division(1.0, 2.0)],
    )
    sim.run(300)
    assert tissue.n_cells > 60
    np.testing.assert_array_equal(tissue.positions[tissue.pinned], start[:5])


def test_a_callback_steers_mechanics_through_a_field():
    tissue = avm.Tissue.periodic(40)
    tissue.polarity = 0
    tissue.fields["drive"] = 0

    def signal(sim):
        tissue.fields["drive"] = np.where(tissue.ids == 4, 0.1 * (sim.step + 1), 0)

    start = tissue.unwrapped_positions
    simulate(tissue, avm.SelfPropulsion(avm.Field("drive")), writers=[avm.Callback(signal, 1)]).run(
        4
    )
    moved = tissue.unwrapped_positions - start
    assert moved[4, 0] == pytest.approx(0.01 * (0.1 + 0.2 + 0.3 + 0.4))
    assert np.count_nonzero(moved) == 1


def test_friction_by_type_and_for_ghosts():
    tissue = avm.Tissue.disk(20, types={"a": 0.5, "b": 0.5})
    friction = {"a": 2, "b": 4, "boundary": 8}
    sim = simulate(tissue, *active_forces(), integrator=avm.Brownian(1e-3, friction=friction))
    sim.run(1)
    cells, ghosts, rim = sim.cell_forces(), sim.ghost_forces(), tissue.boundaries[0]
    sim.run(1)
    np.testing.assert_allclose(
        tissue.velocities, cells / np.where(tissue.types == "a", 2, 4)[:, None]
    )
    np.testing.assert_allclose(tissue.boundaries[0] - rim, 1e-3 * ghosts / 8, atol=1e-14)


@pytest.mark.filterwarnings("ignore:.*sub-steps")
def test_a_force_function_may_read_the_tissue_while_sub_steps_edit_it():
    tissue = avm.Tissue.rectangle(40, 4)

    def check(xy):
        tissue.copy().validate()
        assert tissue.copy().ids.tolist() == list(range(40))
        return 0.01 * tissue.copy().areas[:, None] * (1, 0)

    sim = simulate(tissue, *active_forces(4.0, 1.0), avm.ExternalForce(check), dt=0.5)
    sim.run(60)
    assert min(sim.events["substepped"], sim.events["ghost_removed"]) > 0
    np.testing.assert_array_equal(tissue.areas, tissue.copy().areas)
