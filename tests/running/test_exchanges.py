"""T1 transitions are counted once each, however often their junction flickers."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from support import active_forces, simulate

import avmcore as avm


def contacts(tissue):
    return set(map(frozenset, tissue.neighbors.tolist()))


def flickering(dt, **options):
    forces = [avm.VertexModel(shape_index=3.9), avm.SoftCore(), avm.BoundaryTension(0.3)]
    return simulate(
        avm.Tissue.disk(100, seed=1), *forces, avm.SelfPropulsion(0.1), dt=dt, **options
    )


def test_the_count_converges_while_flips_do_not():
    counts = []
    for dt in (0.01, 0.0025):
        sim = flickering(dt)
        before = contacts(sim.tissue)
        sim.run(until=20)
        assert sim.events["t1"] == len(before - contacts(sim.tissue)) == 31
        counts.append(sim.events["flip"])
    assert counts[1] > 3 * counts[0] > 6000


def test_centres_that_nearly_meet_add_no_exchanges():
    """With no soft core, pairs of centres collapse, and swing the junctions beside them about."""
    tissue = avm.Tissue.periodic(200, seed=1)
    sim = simulate(tissue, avm.VertexModel(shape_index=3.5), avm.SelfPropulsion(0.8), dt=0.001)
    before = contacts(tissue)
    sim.run(until=20)
    assert sim.events["t1"] == pytest.approx(len(contacts(tissue) - before), rel=0.25)


@pytest.mark.parametrize("strain", [None, avm.BoxStrain(0.03)])
@pytest.mark.parametrize("scheme", ["euler", "heun"])
def test_the_count_agrees_with_the_contacts_gained_between_frames(strain, scheme):
    frames = avm.Recorder(avm.Time(2))
    sim = simulate(
        avm.Tissue.periodic(300, area=1, seed=2),
        avm.VertexModel(2, 2, shape_index=3.85),
        avm.SelfPropulsion(0.2),
        integrator=avm.Brownian("auto", scheme=scheme),
        strain=strain,
        writers=[frames],
    )
    sim.run(until=120)
    sets = [contacts(frame) for frame in frames]
    gained = sum(len(now - last) for last, now in pairwise(sets))
    assert gained > 100
    assert sim.events["t1"] == pytest.approx(gained, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_the_log_replays_all_but_the_junctions_that_have_not_opened(seed):
    tissue = avm.Tissue.periodic(80, seed=seed)
    sim = simulate(tissue, *active_forces(4.0, 0.5), record_events=True)
    pairs = contacts(tissue)
    sim.run(1001)  # the last step looks at the junctions
    assert sim.events["t1"] == len(sim.events.log) > 20
    for event in sim.events.log:
        pairs.remove(frozenset(event.ids[:2]))
        assert frozenset(event.ids[2:]) not in pairs
        pairs.add(frozenset(event.ids[2:]))
    ids, lengths = tissue.junctions
    unlogged = [frozenset(pair) not in pairs for pair in ids.tolist()]
    assert (lengths[unlogged] < 0.2 * np.sqrt(np.pi)).all()


def test_an_exchange_under_way_survives_saving():
    whole, cut = flickering(0.01, record_events=True), flickering(0.01, record_events=True)
    whole.run(1500)
    for _ in range(100):
        cut.run(15)
        cut = pickle.loads(pickle.dumps(cut))
    assert cut.events.log == whole.events.log
    assert dict(cut.events) == dict(whole.events)


def test_what_minimize_or_the_user_moves_is_not_counted():
    tissue = avm.Tissue.periodic(100, seed=1)
    sim = simulate(tissue, avm.VertexModel(shape_index=3.6), avm.SoftCore())
    before = contacts(tissue)
    for shear in np.arange(0.05, 1, 0.05):
        tissue.box = (*tissue.box[:2], shear)
        sim.minimize(1e-4, max_steps=200)
    sim.forces = []
    sim.run(20)
    assert len(contacts(tissue) - before) > 20
    assert sim.events["t1"] == sim.events["flip"] == 0


def test_the_count_converges_under_thermal_noise():
    counts = []
    for dt in (0.016, 0.001):
        tissue = avm.Tissue.periodic(1000, area=1)
        model = avm.VertexModel(2, 2, shape_index=3.85)
        sim = simulate(tissue, model, integrator=avm.Brownian(dt, diffusion=0.005))
        sim.run(until=15)
        counts.append(sim.events["t1"])
    assert counts[0] == pytest.approx(counts[1], rel=0.15)  # each has a standard error of 5%
