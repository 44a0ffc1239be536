"""Tissue goes round an obstacle: no polygon covers one."""

import numpy as np
import pytest
from matplotlib.path import Path
from support import all_forces, circle, fingerprint, numerical_forces, simulate

import avmcore as avm


def block(width, height, centre=(0, 0)):
    return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2) + centre


def around(tissue, outline, *more, core=10.0, dt=0.02, **options):
    return simulate(
        tissue,
        avm.Wall(outline, side="outside"),
        avm.VertexModel(shape_index=3.8),
        avm.SoftCore(core),
        avm.BoundaryTension(0.5),
        avm.SelfPropulsion(0.2),
        *more,
        integrator=avm.Brownian(dt, rotational_diffusion=0.1),
        **options,
    )


def covered(tissue, places):
    return any(Path(polygon).contains_points(places).any() for polygon in tissue.polygons)


def assert_stays_clear(sim, places, times):
    for time in times:
        sim.run(until=time)
        sim.tissue.validate()
        assert not covered(sim.tissue, places), f"at t = {time}"


@pytest.mark.parametrize("radius", [0.5, 1, 1.5, 2, 3])
@pytest.mark.parametrize(("topology", "core"), [("dynamic", 10), ("fixed", 0)])
def test_a_hole_does_not_close_over_a_pillar(radius, topology, core):
    tissue = avm.Tissue.annulus(80, radius + 1.5)
    sim = around(tissue, circle(radius, 48), core=core, topology=topology)
    assert_stays_clear(sim, circle(0.8 * radius, 12), range(10, 70, 10))
    assert sim.events["hole_closed"] == 0
    assert len(tissue.boundaries) == 2


def test_a_front_parts_at_a_pillar_and_fuses_behind_it():
    tissue = avm.Tissue.disk(120)
    sim = around(tissue, circle(1, 32, (14, 0)), avm.ExternalForce((0.2, 0)))
    assert_stays_clear(sim, circle(0.7, 12, (14, 0)), range(5, 100, 5))
    assert sim.events["fusion"] > 0
    assert len(tissue.boundaries) == 2


@pytest.mark.parametrize(
    ("outline", "places"),
    [
        (circle(3, 32), circle(2.3, 12)),
        (block(4, 4), block(2.6, 2.6)),
        (block(12, 1.2), np.linspace((-5, 0), (5, 0), 11)),
        (circle(2.5, 3), circle(1.2, 3)),
        (circle(1, 60) * np.tile([3, 3.6], 30)[:, None], circle(2.3, 12)),
        (circle(1, 10) * np.tile([2, 5], 5)[:, None], circle(1.2, 12)),
    ],
    ids=["pillar", "square", "bar", "triangle", "rough", "star"],
)
@pytest.mark.parametrize("periodic", [False, True])
def test_a_hole_opens_in_an_obstacle_under_the_tissue(outline, places, periodic):
    tissue = avm.Tissue.periodic(200) if periodic else avm.Tissue.disk(150)
    centre = 12.5 if periodic else 0
    sim = around(tissue, outline + centre, avm.ExternalForce((0.1 * periodic, 0)))
    assert_stays_clear(sim, places + centre, range(10, 50, 5))
    assert list(tissue.ids) == list(range(tissue.n_cells))


def test_fronts_do_not_fuse_through_a_thin_wall():
    tissue = avm.Tissue.combine([avm.Tissue.disk(50)] * 2, [(-10, 0), (10, 0)])
    sim = around(tissue, block(1, 40), avm.ExternalForce(lambda xy: -0.02 * xy))
    sim.run(until=60)
    assert abs(tissue.positions[:, 0]).min() < 2
    assert sim.events["fusion"] == 0


@pytest.mark.slow
def test_a_colony_grows_round_pillars_and_resumes_to_the_bit(tmp_path):
    centres = circle(8, 6)
    sim = around(
        avm.Tissue.disk(30),
        [circle(1, 24, centre) for centre in centres],
        population=[avm.Growth(0.015), avm.Division(0.1, 2.8)],
        dt="auto",
    )
    assert_stays_clear(sim, centres, range(5, 45, 5))
    sim.save(tmp_path / "run.avm")
    assert_stays_clear(sim, centres, range(45, 75, 5))
    twin = avm.Simulation.load(tmp_path / "run.avm")
    twin.run(until=70)
    assert fingerprint(twin.tissue) == fingerprint(sim.tissue)
    assert len(sim.tissue.boundaries) >= 7


def test_a_pillar_in_a_sheared_box_stays_clear():
    tissue = avm.Tissue.periodic(200)
    sim = around(tissue, circle(2, 32, (18, 12)), strain=avm.BoxStrain(0.01))
    assert_stays_clear(sim, circle(1.4, 12, (18, 12)), range(10, 70, 10))


@pytest.mark.parametrize("build", [lambda n: avm.Tissue.annulus(n, 3), avm.Tissue.disk])
def test_minimize_keeps_a_line_round_a_pillar(build):
    sim = around(build(80), circle(1.5, 48), core=0)
    sim.minimize(1e-6, max_steps=3000)
    assert not covered(sim.tissue, circle(1.2, 12))


def test_a_corner_pushes_the_edge_that_it_has_gone_through():
    tissue = avm.Tissue([(0, 0)], boundaries=[block(4, 4)])
    sim = simulate(tissue, avm.Wall([(1.7, 1), (9, -1), (9, 3)], stiffness=5))
    assert sim.energy() == pytest.approx(5 / 2 * 0.3**2)
    np.testing.assert_allclose(sim.ghost_forces()[1:3], [(-1.5 / 4, 0), (-1.5 * 3 / 4, 0)])
    np.testing.assert_allclose(all_forces(sim), numerical_forces(sim), atol=1e-7)


@pytest.mark.parametrize("outline", [circle(0.3, 12, (9, 0)), block(0.5, 30, (9, 0))])
def test_an_obstacle_that_is_too_thin_is_refused(outline):
    with pytest.raises(ValueError, match="too small to resolve.*pin a cell"):
        around(avm.Tissue.disk(30), outline)
    sim = simulate(avm.Tissue.disk(30))
    sim.run(1)
    sim.forces.append(avm.Wall(outline))
    with pytest.raises(ValueError, match="too small to resolve"):
        sim.run(1)
