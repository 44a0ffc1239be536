"""Each measure on a case whose answer is known."""

import numpy as np
import pytest
from scipy.special import j0
from support import active_forces, circle, lattice, simulate

import avmcore as avm
from avmcore import analysis
from avmcore.analysis import _pairs
from avmcore.tissue.box import nearest_images


def record(tissue, *forces, steps=100, every=10, **options):
    frames = avm.Recorder(every)
    simulate(tissue, *forces, writers=[frames], **options).run(steps)
    return frames


def test_uniform_drift_through_divisions_deaths_and_the_box():
    population = [avm.Division(0.5, 2.0), avm.Death(rate=0.3)]
    frames = record(avm.Tissue.periodic(200), avm.ExternalForce((18, 24)), population=population)
    assert len(set(frames[-1].ids) & set(frames[0].ids)) < 150
    times, squared = analysis.mean_squared_displacement(frames)
    np.testing.assert_allclose(times, np.linspace(0, 1, 11))
    np.testing.assert_allclose(squared, (30 * times) ** 2)
    np.testing.assert_allclose(analysis.self_intermediate_scattering(frames, 0.1).y, j0(3 * times))
    assert analysis.relaxation_time(frames, 0.1) == pytest.approx(1.52114 / 3, rel=0.005)
    assert analysis.relaxation_time(frames, subtract_drift=True) == np.inf


def test_free_diffusion():
    frames = record(
        avm.Tissue.periodic(1000), integrator=avm.Brownian(0.01, diffusion=0.05), steps=300, every=2
    )
    times, squared = analysis.mean_squared_displacement(frames)
    np.testing.assert_allclose(squared, 0.2 * times, rtol=0.1)
    assert analysis.relaxation_time(frames) == pytest.approx(
        np.log(2) / (0.05 * 4 * np.pi**2), rel=0.05
    )


def test_uneven_frames_are_measured_from_the_first():
    frames = record(avm.Tissue.periodic(50), avm.ExternalForce((1, 0)))
    curve = analysis.mean_squared_displacement([frames[i] for i in (1, 2, 5, 10)])
    np.testing.assert_allclose(curve, [(0, 0.1, 0.4, 0.9), (0, 0.01, 0.16, 0.81)])


def test_affine_strain_is_no_displacement():
    frames = record(avm.Tissue.periodic(100), strain=avm.BoxStrain(0.3, 0.1))
    np.testing.assert_allclose(analysis.mean_squared_displacement(frames).y, 0, atol=1e-20)


def test_neighbours_and_mixing_on_a_square_lattice():
    cells, rim = lattice("square", side=6)
    row, column = np.indices((4, 4)).reshape(2, -1)
    board, halves = (
        avm.Tissue(cells, boundaries=[rim], types=t) for t in ((row + column) % 2, row // 2)
    )
    assert analysis.neighbor_distribution(board)[4] == 1
    np.testing.assert_allclose(analysis.mixing_index([board, halves]), [1, 4 / 24])
    assert analysis.boundary_length(board) == pytest.approx(20 * 1.8)


def test_the_rim_can_be_left_out_of_the_neighbour_distribution():
    tissue = avm.Tissue(np.vstack([(0, 0), circle(2, 5)]), boundaries=[circle(3.8, 20)])
    assert analysis.neighbor_distribution(tissue, rim=False)[5] == 1
    assert analysis.neighbor_distribution(tissue)[5] < 1


def test_radial_profile():
    cells = np.vstack([circle(1.5, 5), circle(3.5, 12)]) + 40
    tissue = avm.Tissue(cells, boundaries=[circle(5, 24, 40)])
    radii, means = analysis.radial_profile(tissue, np.arange(17), bins=[1, 2, 3, 4])
    np.testing.assert_array_equal([radii, means], [(1.5, 2.5, 3.5), (2, np.nan, 10.5)])
    assert analysis.radial_profile(tissue, np.arange(17), bins=1).y == [8]


def test_polar_and_rotational_order():
    tissue = avm.Tissue.disk(300)
    x, y = (tissue.positions - tissue.positions.mean(axis=0)).T
    tissue.polarity = np.arctan2(y, x) - np.pi / 2
    vortex = record(tissue, avm.SelfPropulsion(1e-6), steps=1, every=1)[-1]
    tissue.polarity = 2.0
    flock = record(tissue, avm.SelfPropulsion(1e-6), steps=1, every=1)[-1]
    for of in ("velocity", "polarity"):
        np.testing.assert_allclose(
            analysis.rotational_order([vortex, flock], of), [-1, 0], atol=0.02
        )
        np.testing.assert_allclose(analysis.polar_order([vortex, flock], of), [0, 1], atol=0.02)


@pytest.mark.parametrize("shear", [None, 0, 1.7])
def test_velocity_correlation_against_all_pairs(shear):
    tissue = avm.Tissue.disk(150) if shear is None else avm.Tissue.periodic(150, shear=shear)
    simulate(tissue, *active_forces()).run(100)
    i, j = np.triu_indices(150, 1)
    dx, dy = (tissue.positions[i] - tissue.positions[j]).T
    if tissue.box:
        side = tissue.box[0]
        dx, dy = dx - shear * side * np.round(dy / side), dy - side * np.round(dy / side)
        dx -= side * np.round(dx / side)
    products = (tissue.velocities[i] * tissue.velocities[j]).sum(axis=1)
    edges = np.arange(1, 11)
    sums, counts = (np.histogram(np.hypot(dx, dy), edges, weights=w)[0] for w in (products, None))
    expected = sums / counts / (tissue.velocities**2).sum(axis=1).mean()
    np.testing.assert_allclose(analysis.velocity_correlation(tissue, edges).y, expected, atol=1e-12)


@pytest.mark.parametrize(
    "box", [None, {}, {"shear": -1.4, "aspect": 2.5}, {"shear": 0.5, "aspect": 0.6}]
)
def test_velocity_correlation_of_a_large_tissue(box, monkeypatch):
    tissue = avm.Tissue.disk(3100) if box is None else avm.Tissue.periodic(3100, **box)
    tissue.polarity = 2 * np.sin(tissue.positions[:, 1] / 9) + tissue.polarity / 4
    simulate(tissue, avm.SelfPropulsion(0.1)).run(1)
    width = min(tissue.box[:2]) if tissue.box else np.ptp(tissue.positions, axis=0).max()
    edges, totals = np.linspace(0, width / 2, 21), np.zeros((2, 20))
    for i in range(1, tissue.n_cells):
        offsets = nearest_images(tissue.positions[:i] - tissue.positions[i], tissue.box)
        bins = np.minimum(np.hypot(*offsets.T) / edges[1], 20).astype(int)
        products = tissue.velocities[:i] @ tissue.velocities[i]
        totals += [np.bincount(bins, weights, 21)[:20] for weights in (products, None)]
    with np.errstate(invalid="ignore"):
        expected = totals[0] / totals[1] / (tissue.velocities**2).sum(axis=1).mean()

    reaches, exact = [], _pairs.exact_pair_sums
    monkeypatch.setattr(_pairs, "exact_pair_sums", lambda *a: reaches.append(a[2][-1]) or exact(*a))
    distances, found = analysis.velocity_correlation(tissue)
    assert 0 < max(reaches) < 15  # the quadratic part ends at a few cells
    np.testing.assert_allclose(distances, (edges[1:] + edges[:-1]) / 2)
    np.testing.assert_allclose(found, expected, atol=1e-3)
    np.testing.assert_allclose(found[:4], expected[:4], atol=1e-12)


def test_velocity_correlation_with_an_edge_below_zero():
    tissue = avm.Tissue.disk(50)
    simulate(tissue, *active_forces()).run(10)
    below, at_zero = (analysis.velocity_correlation(tissue, [low, 3, 6]).y for low in (-2, 0))
    np.testing.assert_array_equal(below, at_zero)


def test_instability_time_of_a_circle_pulled_open():
    frames = record(avm.Tissue([(0, 0)], boundaries=[circle(2, 12)]), avm.BoundaryPull(0.16))
    assert analysis.instability_time(frames) == pytest.approx(0.1 / 0.16)
    assert analysis.instability_time(frames, threshold=0.5) == np.inf


def test_frames_that_are_no_frames():
    frames = record(avm.Tissue.disk(5))
    for bad, words in [
        ([frames[0]] * 3, r"tissue.copy\(\)"),
        (frames[::-1], "forward in time"),
        (frames[:1], "at least 2"),
    ]:
        with pytest.raises(ValueError, match=words):
            analysis.mean_squared_displacement(bad)
