"""Shapes filled with cells, and outlines found around bare points."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial import KDTree
from support import (
    active_forces,
    assert_matches_qhull,
    circle,
    fingerprint,
    lattice,
    shoelace,
    simulate,
)

import avmcore as avm

ELL = np.array([(0, 0), (40, 0), (40, 14), (14, 14), (14, 40), (0, 40)])
SHAPES = {
    "disk": avm.Tissue.disk,
    "rectangle": lambda n, **options: avm.Tissue.rectangle(n, 3.0, **options),
    "annulus": lambda n, **options: avm.Tissue.annulus(n, 4.0, **options),
    "periodic": avm.Tissue.periodic,
}


@pytest.mark.parametrize("area", [np.pi, 1.0])
@pytest.mark.parametrize("shape", SHAPES)
def test_exactly_n_evenly_spaced_disordered_cells(shape, area):
    tissue = SHAPES[shape](600, area=area, seed=3, types={"a": 0.25, "b": 0.75})
    tissue.validate()
    assert tissue.n_cells == 600
    assert tissue.areas.mean() == pytest.approx(area, rel=1e-12)
    assert (tissue.target_areas == area).all()
    assert tissue.type_names == ("a", "b")
    assert np.sum(tissue.types == "a") == 150
    assert tissue.areas.std() < 0.12 * area
    assert KDTree(tissue.positions).query(tissue.positions, 2)[0][:, 1].min() > 0.75 * np.sqrt(area)
    i, j = tissue.neighbors.T
    bonds = tissue.positions[i] - tissue.positions[j]
    assert abs(np.exp(6j * np.arctan2(*bonds.T)).mean()) < 0.4
    assert 0.1 < np.mean(tissue.n_neighbors != 6) < 0.5


@pytest.mark.parametrize("shape", SHAPES)
def test_the_seed_decides(shape):
    first, again, other = (fingerprint(SHAPES[shape](50, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 7, 12])
@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.rectangle])
def test_tiny_tissues(build, n):
    for seed in range(5):
        tissue = build(n, seed=seed)
        assert tissue.n_cells == n
        assert tissue.areas.mean() == pytest.approx(np.pi)
        simulate(tissue, *active_forces(3.7, 0.05)).run(100)
        tissue.validate()


def test_shapes_have_their_dimensions():
    width, height = np.ptp(avm.Tissue.rectangle(900, 4.0).tessellation.vertices, axis=0)
    assert width / height == pytest.approx(4.0, rel=0.04)
    ring = avm.Tissue.annulus(400, 6.0)
    assert np.hypot(*ring.tessellation.vertices.T).min() == pytest.approx(6.0, abs=0.4)
    assert abs(shoelace(ring.boundaries[0])) > abs(shoelace(ring.boundaries[1]))


def test_from_outline_with_a_bay_a_hole_and_two_patches():
    loops = [ELL, circle(3, 20, (7, 7)), circle(8, 40, (30, 30))[::-1]]
    tissue = avm.Tissue.from_outline(loops)
    tissue.validate()
    area = shoelace(ELL) - shoelace(loops[1]) - shoelace(loops[2])
    assert tissue.n_cells == round(area / np.pi)
    assert tissue.areas.mean() == pytest.approx(np.pi)
    assert (sum(Path(loop).contains_points(tissue.positions) for loop in loops) == 1).all()
    assert len(tissue.boundaries) == 3
    assert avm.Tissue.from_outline(ELL, 77).n_cells == 77


def test_combine_keeps_each_patch():
    left, right = (
        avm.Tissue.disk(10, types="a", fixed_boundary=True),
        avm.Tissue.disk(20, types="b"),
    )
    left.fields["dose"] = 2
    both = avm.Tissue.combine([left, right], [(-15, 0), (15, 0)])
    np.testing.assert_allclose(both.areas, np.concatenate([left.areas, right.areas]))
    np.testing.assert_array_equal(both.fields["dose"], [2] * 10 + [np.nan] * 20)
    assert list(both.types) == ["a"] * 10 + ["b"] * 20
    assert both.fixed_boundary == (True, False)


@pytest.mark.parametrize(
    "loops",
    [
        [ELL],
        [circle(20, 60), circle(8, 30)],
        [circle(9, 30), circle(9, 30, (26, 0)), circle(1.1, 9, (0, 30))],
    ],
    ids=["bay", "hole", "pieces"],
)
def test_from_points_finds_the_outline(loops):
    points = avm.Tissue.from_outline(loops, seed=1).positions * 7 + 1000
    tissue = avm.Tissue.from_points(points)
    tissue.validate()
    np.testing.assert_array_equal(tissue.positions, points)
    assert len(tissue.boundaries) == len(loops)
    assert tissue.areas.mean() == pytest.approx(49 * np.pi, rel=0.08)
    assert tissue.areas.max() < 1.6 * 49 * np.pi
    np.testing.assert_allclose(tissue.target_areas, tissue.areas.mean())
    assert_matches_qhull(tissue)


def test_from_points_rescales():
    points = avm.Tissue.disk(50).positions * 13
    tissue = avm.Tissue.from_points(points, mean_area=2.0)
    assert tissue.areas.mean() == pytest.approx(2.0)
    assert (tissue.target_areas == 2.0).all()
    np.testing.assert_allclose(tissue.positions / points, tissue.positions[0, 0] / points[0, 0])


@pytest.mark.parametrize(
    "points",
    [
        [(3, 4)],
        [(0, 0), (1, 0)],
        [(i, 2 * i) for i in range(9)],
        lattice("square")[0],
        lattice("hexagonal")[0],
    ],
    ids=["one", "two", "row", "square", "hexagonal"],
)
def test_from_points_on_degenerate_points(points):
    tissue = avm.Tissue.from_points(points)
    tissue.validate()
    assert len(tissue.boundaries) == 1
    assert tissue.areas.max() < 1.3 * tissue.areas.min()


@pytest.mark.parametrize("seed", range(10))
def test_random_points_make_one_piece(seed):
    tissue = avm.Tissue.from_points(np.random.default_rng(seed).random((400, 2)))
    assert len(tissue.boundaries) == 1
    assert tissue.areas.sum() == pytest.approx(1.0, rel=0.1)


@pytest.mark.parametrize("seed", range(60))
def test_any_cloud_of_points_makes_a_valid_tissue(seed):
    rng = np.random.default_rng(seed)
    clumps = [
        rng.normal(rng.uniform(0, 30, 2), rng.uniform(0.3, 5), (rng.integers(1, 90), 2))
        for _ in range(6)
    ]
    tissue = avm.Tissue.from_points(np.vstack(clumps), spacing=[None, 0.4, 1.5][seed % 3])
    tissue.validate()
