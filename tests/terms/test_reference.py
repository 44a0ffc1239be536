"""Against what SAMoS and cellGPU computed; see data/README.md."""

import numpy as np
import pytest
from support import reference

import avmcore as avm


@pytest.mark.parametrize("name", ["forces_disk", "forces_annulus_two_types", "forces_periodic"])
def test_geometry_energy_and_forces(name):
    case, sim = reference(name)
    expected = case["expected"]
    close = {"rtol": 0, "atol": 1e-6}
    np.testing.assert_allclose(sim.tissue.areas, expected["areas"], **close)
    np.testing.assert_allclose(sim.tissue.perimeters, expected["perimeters"], **close)
    assert sim.energy() == pytest.approx(expected["energy"], rel=1e-9)
    np.testing.assert_allclose(sim.cell_forces(), expected["cell_forces"], **close)
    ghost_forces = np.reshape(expected.get("ghost_forces", []), (-1, 2))
    np.testing.assert_allclose(sim.ghost_forces(), ghost_forces, **close)


def test_loops_may_come_in_any_order_and_orientation():
    case, sim = reference("forces_annulus_two_types")
    loops = [np.array(loop)[::-1] for loop in case["boundaries"][::-1]]
    tissue = avm.Tissue(
        case["positions"], boundaries=loops, types=case["types"], target_areas=case["target_areas"]
    )
    turned = avm.Simulation(tissue, forces=sim.forces, integrator=sim.integrator)
    np.testing.assert_array_equal(np.vstack(tissue.boundaries), np.vstack(loops))
    np.testing.assert_allclose(
        turned.ghost_forces()[::-1], case["expected"]["ghost_forces"], rtol=0, atol=1e-6
    )


def test_trajectory_through_t1_transitions():
    case, sim = reference("motion_fixed_disk")
    sim.tissue.fixed_boundary = True
    sim.run(case["steps"])
    np.testing.assert_allclose(
        sim.tissue.positions, case["expected"]["positions"], rtol=0, atol=1e-6
    )
    np.testing.assert_array_equal(sim.tissue.boundaries[0], case["boundaries"][0])
    assert sim.events["flip"] > 30
