"""Ghosts come and go without disturbing the cells."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from support import active_forces, circle, simulate

import avmcore as avm


def facing(tissue):
    """For each boundary edge that faces a cell, the cosine of the angle there."""
    points, triangles = tissue.triangulation
    rim = np.sort(triangles[(triangles < tissue.n_cells).sum(axis=1) == 1], axis=1)
    n_ghosts = len(points) - tissue.n_cells
    rim = rim[np.isin(rim[:, 2] - rim[:, 1], (1, n_ghosts - 1))]
    a, b = (points[rim[:, k]] - points[rim[:, 0]] for k in (1, 2))
    return (a * b).sum(axis=1) / np.hypot(*a.T) / np.hypot(*b.T)


def test_a_cell_is_mirrored_in_the_edge_that_it_faces_obtusely():
    shift = np.array([30.0, -7.0])
    rim = np.array([(-2, -1.5), (2, -1.5), (2, 1), (0, 2), (-2, 1)]) + shift
    tissue = avm.Tissue([shift], boundaries=[rim])
    sim = simulate(tissue)
    sim.run(1)
    np.testing.assert_allclose(
        tissue.boundaries[0], np.insert(rim, 1, np.add(shift, (0, -3)), axis=0)
    )
    assert sim.events["ghost_added"] == 1


def test_a_ghost_joined_to_no_cell_is_removed():
    rim = circle(2, 6)
    tissue = avm.Tissue([(0, 0)], boundaries=[np.insert(rim, 1, 1.4 * (rim[0] + rim[1]), axis=0)])
    sim = simulate(tissue)
    sim.run(1)
    np.testing.assert_array_equal(tissue.boundaries[0], rim)
    assert sim.events["ghost_removed"] == 1


def test_a_spike_stays_while_it_holds_a_corner_of_a_polygon():
    rim = [(-2, -1), (0, -9), (2, -1), (2, 1), (0, 2), (-2, 1)]
    tissue = avm.Tissue([(0, 0)], boundaries=[rim])
    area = tissue.areas[0]
    simulate(tissue).run(3)
    assert tissue.areas[0] == pytest.approx(area, abs=1e-14)


@pytest.mark.parametrize(("tension", "event"), [(0.3, "ghost_added"), (0.02, "ghost_removed")])
def test_polygons_change_smoothly_as_ghosts_come_and_go(tension, event):
    tissue = avm.Tissue.rectangle(40, 4, seed=2)
    forces = [avm.VertexModel(shape_index=4.0), avm.SoftCore(radius=0.2), avm.SelfPropulsion(0.3)]
    sim = simulate(tissue, *forces, avm.BoundaryTension(tension), dt=0.005, topology="fixed")
    sim.run(200)
    for _ in range(5000):
        before, count = tissue.copy(), sim.events[event]
        cells = tissue.positions + 0.005 * sim.cell_forces()
        rim = tissue.boundaries[0] + 0.005 * sim.ghost_forces()
        sim.run(1)
        assert facing(tissue).min() > -1e-8
        if sim.events[event] > count:
            bare = avm.Tissue(cells, boundaries=[rim])  # the same step without upkeep
            corners = KDTree(before.tessellation.vertices)
            by_step = corners.query(bare.tessellation.vertices)[0].max()
            assert np.abs(tissue.perimeters - bare.perimeters).max() <= by_step
            assert np.abs(tissue.areas - bare.areas).max() <= by_step**2
    assert sim.events[event] > 0
    tissue.validate()


def test_a_fixed_line_stays_until_it_is_released():
    tissue = avm.Tissue.disk(40, fixed_boundary=True)
    rim = tissue.boundaries[0]
    sim = simulate(
        tissue,
        *active_forces(),
        integrator=avm.Brownian(0.01, diffusion=0.01),
        population=[avm.Growth(0.05), avm.Division(0.2, 2.5)],
    )
    sim.run(500)
    np.testing.assert_array_equal(tissue.boundaries[0], rim)
    tissue.fixed_boundary = False
    sim.run(1500)
    assert avm.analysis.boundary_length(tissue) > 1.2 * len(rim) * np.hypot(*(rim[1] - rim[0]))
    tissue.validate()
