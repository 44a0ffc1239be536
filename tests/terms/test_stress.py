"""Stress against derivatives of the energy and against the force density."""

import numpy as np
import pytest
from support import all_forces, jiggled, lattice, simulate

import avmcore as avm

FORCES = [
    avm.VertexModel({"a": 1, "b": 2}, tension=-6.2, pair_tension={("a", "b"): -5.5}),
    avm.SoftCore(5, 0.9),
]
TYPES = {"a": 0.5, "b": 0.5}


@pytest.mark.parametrize("shear", [0, 0.3])
def test_total_stress_is_the_derivative_of_the_energy_by_strain(shear):
    tissue = jiggled(avm.Tissue.periodic(80, shear=shear, types=TYPES))
    total = np.einsum("i,ijk", tissue.areas, simulate(tissue, *FORCES).stress())
    lx, ly, _ = tissue.box

    def derivative(box_at, h=1e-6):
        energies = []
        for strain in (h, -h):
            strained = tissue.copy()
            strained.box = box_at(strain)
            energies.append(simulate(strained, *FORCES).energy())
        return pytest.approx((energies[0] - energies[1]) / (2 * h), abs=1e-6)

    assert np.trace(total) == derivative(lambda e: (lx * (1 + e), ly * (1 + e), shear))
    assert total[0, 0] == derivative(lambda e: (lx * (1 + e), ly, shear * (1 + e)))
    assert total[0, 1] == derivative(lambda e: (lx, ly, shear + e))
    assert total[1, 0] == total[0, 1]


def test_each_cells_pressure_has_a_closed_form():
    tissue = jiggled(avm.Tissue.disk(50))
    area, perimeter = tissue.areas, tissue.perimeters
    sim = simulate(
        tissue, avm.VertexModel(2, 0.5, tension=-3), avm.SelfPropulsion(1), avm.BoundaryTension(1)
    )
    expected = -2 * (area - np.pi) - (0.5 * perimeter - 3) * perimeter / (2 * area)
    np.testing.assert_allclose(sim.pressure(), expected, atol=1e-12)


def test_hardy_stress_averages_to_the_total():
    tissue = jiggled(avm.Tissue.periodic(100, types=TYPES))
    sim = simulate(tissue, *FORCES)
    grid = np.moveaxis(np.indices((90, 90)), 0, -1) * tissue.box[0] / 90
    expected = np.average(sim.stress(), axis=0, weights=tissue.areas)
    np.testing.assert_allclose(sim.stress_field(grid, 3.0).mean(axis=(0, 1)), expected, atol=1e-5)


def test_the_divergence_of_the_hardy_stress_is_the_force_density():
    tissue = jiggled(avm.Tissue.disk(60, types=TYPES))
    sim = simulate(tissue, *FORCES)
    places, width, h = np.random.default_rng(0).uniform(-9, 9, (30, 2)), 2.5, 1e-5
    divergence = sum(
        (sim.stress_field(places + d, width) - sim.stress_field(places - d, width))[..., k]
        / (2 * h)
        for k, d in enumerate(h * np.eye(2))
    )
    points = np.vstack([tissue.positions, *tissue.boundaries])
    squared = ((places[:, None] - points) ** 2).sum(axis=-1) / width**2
    weights = 3 / (np.pi * width**2) * np.maximum(1 - squared, 0) ** 2
    np.testing.assert_allclose(divergence, weights @ all_forces(sim), atol=1e-7)


def test_a_compressed_honeycomb_has_a_uniform_hardy_pressure():
    cells, rim = lattice("hexagonal", side=21)
    sim = simulate(avm.Tissue(cells, boundaries=[rim]), avm.VertexModel(1, 0, tension=0))
    expected = -(np.pi - sim.tissue.areas[0]) * np.eye(2)
    np.testing.assert_allclose(sim.stress_field(cells.mean(axis=0) + 0.3, 8.0), expected, atol=1e-3)
