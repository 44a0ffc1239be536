"""Seeded property tests: whatever happens, the mesh is valid and the polygons are Qhull's."""

import numpy as np
import pytest
from support import active_forces, assert_matches_qhull, circle, lattice, lively, simulate

import avmcore as avm

START = {
    "disk": lambda seed: avm.Tissue.disk(60, seed=seed),
    "fixed": lambda seed: avm.Tissue.disk(60, seed=seed, fixed_boundary=True),
    "annulus": lambda seed: avm.Tissue.annulus(150, 7, seed=seed),
    "periodic": lambda seed: avm.Tissue.periodic(90, shear=0.1 * seed, seed=seed),
}


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 6))]
)
@pytest.mark.parametrize("start", START)
def test_any_mix_of_steps_divisions_and_deaths(start, seed):
    rng = np.random.default_rng(seed)
    tissue = START[start](seed)
    sim = lively(tissue, seed)
    n = tissue.n_cells
    for _ in range(25):
        chosen = rng.choice(tissue.ids, rng.integers(1, 4), replace=False)
        action = rng.integers(3)
        if action == 0:
            sim.run(rng.integers(1, 80))
        elif action == 1:
            sim.divide(chosen, axis=rng.choice(["polarity", "long_axis", "random"]))
        else:
            sim.remove(chosen)
        tissue.validate()
        assert_matches_qhull(tissue)
    assert tissue.n_cells == n + sim.events["division"] - sim.events["death"]


@pytest.mark.parametrize("kind", ["square", "hexagonal"])
@pytest.mark.parametrize("angle", [0, np.pi / 4, np.pi / 3])
def test_edits_on_a_lattice_where_everything_is_collinear(kind, angle):
    cells, rim = lattice(kind)
    tissue = avm.Tissue(cells, boundaries=[rim], polarity=angle, fixed_boundary=True)
    sim = simulate(tissue)
    for edit in (
        lambda: sim.remove([6, 12]),
        lambda: sim.divide(tissue.ids),
        lambda: sim.divide(tissue.ids),
    ):
        edit()
        tissue.validate()
        assert_matches_qhull(tissue)


@pytest.mark.parametrize("seed", range(3))
def test_removing_cells_one_by_one_down_to_the_last(seed):
    tissue = avm.Tissue.disk(40, seed=seed)
    sim = simulate(tissue)
    for cell in np.random.default_rng(seed).permutation(tissue.ids)[:-1]:
        sim.remove([cell])
        tissue.validate()
    assert tissue.n_cells == 1
    assert_matches_qhull(tissue)


def test_a_piece_whose_last_cell_goes_takes_its_line_along():
    tissue = avm.Tissue.combine([avm.Tissue.disk(3), avm.Tissue.disk(10)], [(-20, 0), (0, 0)])
    kept = tissue.boundaries[1]
    simulate(tissue).remove([0, 1, 2])
    tissue.validate()
    assert len(tissue.boundaries) == 1
    np.testing.assert_array_equal(tissue.boundaries[0], kept)


def test_cells_that_diffuse_past_each_other_keep_a_delaunay_mesh():
    tissue = avm.Tissue.periodic(200)
    sim = simulate(tissue, integrator=avm.Brownian(0.01, diffusion=3.0))
    for _ in range(5):
        sim.run(20)
        tissue.validate()
        assert_matches_qhull(tissue)


def test_sorting_is_invisible():
    tissue = avm.Tissue.disk(200, types={"a": 0.3, "b": 0.7})
    tissue.fields["tag"] = tissue.ids
    types = tissue.types
    sim = simulate(tissue, *active_forces(4.1, 0.5))
    sim.run(2000)
    assert sim.events["flip"] > 300  # enough to have set off a sort
    np.testing.assert_array_equal(tissue.fields["tag"], np.arange(200))
    np.testing.assert_array_equal(tissue.types, types)


def test_concave_nested_and_separate_loops():
    bay = np.array([(20, -4), (32, -4), (32, 4), (28, 4), (28, 0), (24, 0), (24, 4), (20, 4)])
    loops = [circle(12, 40), circle(7, 30)[::-1], circle(3, 12), bay]
    cells = np.vstack(
        [circle(9.5, 30), circle(1, 3), [(22, 2), (22, -2), (26, -2), (30, -2), (30, 2)]]
    )
    tissue = avm.Tissue(cells, boundaries=loops, fixed_boundary=[True, False, True, False])
    tissue.validate()
    points, triangles = tissue.triangulation
    a, b = (points[triangles[:, k]] - points[triangles[:, 0]] for k in (1, 2))
    expected = sum(
        s * n * r**2 * np.sin(2 * np.pi / n) for s, r, n in [(1, 12, 40), (-1, 7, 30), (1, 3, 12)]
    )
    assert np.sum(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) == pytest.approx(expected + 2 * 80)
    assert tissue.fixed_boundary == (True, False, True, False)
