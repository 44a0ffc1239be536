"""Each torque against a finite difference of its energy."""

import numpy as np
import pytest
from support import active_forces, jiggled, lattice, simulate

import avmcore as avm


def heading(angles):
    return np.column_stack([np.cos(angles), np.sin(angles)])


def neighbor_energy(harmonic):
    def energy(sim, angles):
        i, j = sim.tissue.neighbors.T
        return -np.cos(harmonic * (angles[i] - angles[j])).sum() / harmonic

    return energy


def velocity_energy(normalize):
    def energy(sim, angles):
        v = sim.cell_forces() / 2
        return -np.sum(heading(angles) * (v / np.hypot(*v.T)[:, None] if normalize else v))

    return energy


def shape_energy(toward=None):
    def energy(sim, angles):
        sides = [p - np.roll(p, 1, axis=0) for p in sim.tissue.polygons]
        axes = np.array([np.linalg.eigh(s.T @ s)[1][:, 1] for s in sides])
        along = (heading(angles) * axes).sum(axis=1)
        return -np.sum(along * np.sign(along if toward is None else axes @ toward))

    return energy


@pytest.mark.parametrize(
    ("term", "energy"),
    [
        (avm.PolarAlignment(0.7), neighbor_energy(1)),
        (avm.NematicAlignment(0.7), neighbor_energy(2)),
        (avm.VelocityAlignment(0.7), velocity_energy(True)),
        (avm.VelocityAlignment(0.7, normalize=False), velocity_energy(False)),
        (avm.ShapeAlignment(0.7), shape_energy()),
        (avm.ShapeAlignment(0.7, toward=(0, 2)), shape_energy((0, 1))),
        (avm.ShapeAlignment(0.7, toward=np.pi), shape_energy((-1, 0))),
        (avm.FieldAlignment(0.7, (3, 4)), lambda sim, a: -np.sum(heading(a) @ (0.6, 0.8))),
        (avm.FieldAlignment(0.7, 1.1), lambda sim, a: -np.cos(a - 1.1).sum()),
    ],
)
@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_torque_is_minus_the_derivative_of_its_energy(term, energy, build):
    tissue = jiggled(build(36, seed=1))
    tissue.fixed_boundary = tissue.box is None
    integrator = avm.Brownian(0.01, friction=2, rotational_friction=4)
    sim = simulate(tissue, *active_forces(), alignment=[term], integrator=integrator)
    angles, h = tissue.polarity, 1e-5
    expected = [
        0.7 * (energy(sim, angles - d) - energy(sim, angles + d)) / (2 * h) for d in h * np.eye(36)
    ]
    np.testing.assert_allclose(sim.torques(), expected, atol=1e-8)
    sim.run(1)
    np.testing.assert_allclose(tissue.polarity - angles, 0.01 * np.array(expected) / 4, atol=1e-10)


@pytest.mark.parametrize("kind", ["square", "hexagonal"])
def test_no_torque_on_a_cell_at_rest_or_without_a_long_axis(kind):
    cells, rim = lattice(kind)
    terms = [avm.ShapeAlignment(1), avm.VelocityAlignment(1)]
    assert not simulate(avm.Tissue(cells, boundaries=[rim]), alignment=terms).torques().any()


def test_cells_that_touch_only_at_a_corner_do_not_align():
    cells, rim = lattice("square", side=5)
    tissue = avm.Tissue(cells, boundaries=[rim], polarity=np.where(np.arange(9) == 4, 0.5, 0))
    torques = simulate(tissue, alignment=[avm.PolarAlignment(1)]).torques()
    np.testing.assert_allclose(
        torques, np.sin(0.5) * np.array([0, 1, 0, 1, -4, 1, 0, 1, 0]), atol=1e-15
    )


@pytest.mark.parametrize("toward", [(0, 0), (1, 2, 3), np.nan, "up", {"cell": 1.0}])
def test_a_preferred_end_must_be_a_direction(toward):
    with pytest.raises((ValueError, TypeError), match="ShapeAlignment: toward"):
        avm.ShapeAlignment(1, toward)
