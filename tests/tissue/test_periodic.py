"""Periodic boxes, and straining them."""

import numpy as np
import pytest
from support import active_forces, assert_matches_qhull, fingerprint, simulate

import avmcore as avm


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("box", [(20, 20), (30, 12, 0.4), (18, 22, -1.3)])
def test_random_points_tile_the_box(box, seed):
    points = np.random.default_rng(seed).uniform(-100, 100, (300, 2))
    tissue = avm.Tissue(points, box=box)
    tissue.validate()
    assert_matches_qhull(tissue)
    assert tissue.areas.sum() == pytest.approx(box[0] * box[1])
    assert tissue.n_neighbors.mean() == 6
    np.testing.assert_array_equal(tissue.unwrapped_positions, points)


@pytest.mark.parametrize("spacing", [1.0, np.sqrt(np.pi)])
def test_a_square_lattice(spacing):
    points = spacing * np.indices((6, 6)).reshape(2, -1).T
    tissue = avm.Tissue(points, box=(6 * spacing, 6 * spacing))
    tissue.validate()
    np.testing.assert_allclose(tissue.areas, spacing**2)
    assert (tissue.n_neighbors == 4).all()
    np.testing.assert_allclose(
        simulate(tissue, avm.VertexModel(tension=-3)).cell_forces(), 0, atol=1e-12
    )


@pytest.mark.parametrize("n", [1, 2, 3, 4, 6])
def test_a_box_too_small(n):
    with pytest.raises(ValueError, match="too small"):
        avm.Tissue(np.random.default_rng(n).random((n, 2)), box=(1, 1))


def test_images_of_one_point_are_duplicates():
    points = avm.Tissue.periodic(36, area=1).positions.copy()
    points[7] = points[3] + (6, -12)
    with pytest.raises(ValueError, match="duplicate.*cell 3 and cell 7"):
        avm.Tissue(points, box=(6, 6))


def test_a_box_that_empties_stops_in_a_valid_state():
    tissue = avm.Tissue.periodic(60)
    sim = simulate(tissue)
    with pytest.raises(avm.SimulationError, match="too small"):  # noqa: PT012
        for cell in range(59):
            before = fingerprint(tissue)
            sim.remove([cell])
    assert fingerprint(tissue) == before
    tissue.validate()


def test_a_box_squeezed_flat_stops_in_a_valid_state():
    sim = simulate(avm.Tissue.periodic(50), strain=avm.BoxStrain(x_rate=0.5, y_rate=-0.5))
    with pytest.raises(avm.SimulationError, match="too small"):
        sim.run(1000)
    sim.tissue.validate()


def test_unwrapped_positions_go_on_and_positions_stay_in_the_box():
    tissue = avm.Tissue.periodic(50)
    tissue.polarity = 0.4
    start = tissue.positions
    simulate(tissue, avm.SelfPropulsion(10.0)).run(until=5)
    tissue.positions = tissue.positions  # must not lose count of the laps
    np.testing.assert_allclose(
        tissue.unwrapped_positions - start, [50 * np.array([np.cos(0.4), np.sin(0.4)])] * 50
    )
    assert ((tissue.positions >= 0) & (tissue.positions <= tissue.box[0])).all()


@pytest.mark.parametrize("shear", [0.05, 2.7])
def test_setting_the_box_is_affine(shear):
    tissue = avm.Tissue.periodic(100, area=1)
    x, y = tissue.positions.T
    tissue.box = (12, 9, shear)
    np.testing.assert_allclose(
        tissue.positions, np.column_stack([1.2 * x + shear * 0.9 * y, 0.9 * y])
    )
    tissue.validate()


def test_steady_shear_through_several_box_lengths():
    tissue = avm.Tissue.periodic(100)
    lx, ly, _ = tissue.box
    core = avm.SoftCore(1, 0.9)
    sim = simulate(
        tissue, avm.VertexModel(shape_index=3.5), core, strain=avm.BoxStrain(0.05, 0.002, -0.001)
    )
    sim.run(until=30)
    assert tissue.box == pytest.approx((lx * np.exp(0.06), ly * np.exp(-0.03), 1.5))
    assert_matches_qhull(tissue)
    assert sim.stress()[:, 0, 1].mean() > 0.02
    assert sim.energy() == simulate(tissue.copy(), *sim.forces).energy()  # fresh neighbour lists


def test_division_and_death_in_a_box():
    tissue = avm.Tissue.periodic(100)
    sim = simulate(
        tissue, *active_forces(), population=[avm.Division(0.1, 2.5), avm.Death(rate=0.05)]
    )
    sim.run(1000)
    assert min(sim.events["division"], sim.events["death"]) > 20
    assert tissue.areas.sum() == pytest.approx(100 * np.pi)


@pytest.mark.parametrize("dt", [0.01, "auto"])
def test_a_tissue_that_dies_off_says_so(dt):
    forces = avm.VertexModel(shape_index=3.8), avm.SelfPropulsion(0.3)
    sim = simulate(avm.Tissue.periodic(60), *forces, dt=dt, population=[avm.Death(rate=0.2)])
    with pytest.raises(avm.SimulationError, match="too few cells are left.*let fewer die"):
        sim.run(until=100)
    sim.tissue.validate()
