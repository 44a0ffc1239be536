"""Junction fields stay with their junctions, and junction tension has an energy."""

import pickle

import meshio
import numpy as np
import pytest
from support import all_forces, jiggled, lively, numerical_forces, simulate

import avmcore as avm


def by_pair(tissue, name="tag"):
    pairs = map(tuple, tissue.junctions.ids.tolist())
    return {p: v for p, v in zip(pairs, tissue.junction_fields[name], strict=True) if p[1] >= 0}


def tagged(sim):
    sim.equations = [avm.JunctionRate("tag", "0", initial=-1)]
    sim.tissue.junction_fields["tag"] = np.arange(len(sim.tissue.junctions.ids))
    return sim


@pytest.mark.parametrize("scheme", ["euler", "heun"])
@pytest.mark.parametrize("build", [lambda n: avm.Tissue.annulus(n, 2.5), avm.Tissue.periodic])
def test_values_follow_their_pairs_through_every_edit(build, scheme):
    sim = tagged(lively(build(120)))
    sim.integrator = avm.Brownian(0.01, diffusion=0.01, scheme=scheme)
    tissue, rng = sim.tissue, np.random.default_rng(0)
    first = last = by_pair(tissue)
    edits = {
        100: lambda: sim.ablate(tissue.ids[:3]),
        200: lambda: sim.minimize(max_steps=1),
        250: lambda: sim.divide(tissue.ids[:30]),
        300: lambda: setattr(
            tissue, "positions", tissue.positions + rng.normal(0, 0.02, (tissue.n_cells, 2))
        ),
        350: lambda: tissue.box or setattr(tissue, "boundaries", tissue.boundaries),
    }
    for step in range(600):
        edits.get(step, lambda: sim.run(1))()
        now = by_pair(tissue)
        for pair, value in now.items():
            assert value == last[pair] if pair in last else value in (-1, first.get(pair))
        last = now
    tissue.validate()
    assert sum(value >= 0 for value in last.values()) > 20


def test_the_rim_keeps_its_values_when_its_ghosts_are_replaced():
    tissue = avm.Tissue.disk(40)
    tissue.junction_fields["tag"] = 5.0
    tissue.boundaries = [np.delete(tissue.boundaries[0], 3, axis=0)]
    assert (tissue.junction_fields["tag"][tissue.junctions.ids[:, 1] < 0] == 5).all()


def test_a_flickering_junction_keeps_its_value_and_one_that_was_lost_does_not():
    tissue = avm.Tissue.disk(100, seed=1)
    forces = avm.VertexModel(shape_index=3.9), avm.SoftCore(), avm.BoundaryTension(0.3)
    sim = tagged(simulate(tissue, *forces, avm.SelfPropulsion(0.1)))
    sim.run(until=1.2)
    tissue.junction_fields["tag"] = np.arange(len(tissue.junctions.ids))
    first, away, returned = by_pair(tissue), set(), set()
    for _ in range(100):
        sim.run(1)
        now = by_pair(tissue)
        returned |= away & now.keys()
        away |= first.keys() - now.keys()
        assert all(now[pair] == first[pair] for pair in returned & now.keys())
    assert len(returned) > 1

    sim = tagged(simulate(avm.Tissue.periodic(100), strain=avm.BoxStrain(0.5), record_events=True))
    first = by_pair(sim.tissue)
    sim.run(100)
    away = first.keys() - by_pair(sim.tissue).keys()
    sim.strain = avm.BoxStrain(-0.5)
    sim.run(100)
    lost, now = {event.ids[:2] for event in sim.events.log} & away, by_pair(sim.tissue)
    assert min(len(lost), len(away - lost)) > 5
    assert all(now[pair] == (-1 if pair in lost else first[pair]) for pair in away)


def test_junction_fields_are_a_mapping():
    tissue = avm.Tissue.disk(10)
    tissue.junction_fields["a"] = 2
    assert (list(tissue.junction_fields), list(tissue.fields)) == (["a"], [])
    assert (pickle.loads(pickle.dumps(tissue)).junction_fields["a"] == 2).all()
    with pytest.raises(ValueError, match=r"has 2 values, but the tissue has \d+ junctions"):
        tissue.junction_fields["a"] = [1, 2]
    del tissue.junction_fields["a"]
    with pytest.raises(KeyError, match="no junction field 'a'"):
        tissue.junction_fields["a"]


PAIRS = {("a", "b"): 0.4, ("a", "boundary"): -0.2}


def tension_case(build, value, *others):
    tissue = jiggled(build(30, types={"a": 0.5, "b": 0.5}))
    tissue.fields["c"] = np.random.default_rng(0).uniform(size=30)
    return simulate(tissue, *others, avm.JunctionTension(value))


@pytest.mark.parametrize("value", [0.3, PAIRS, "cell_sum(c) - on_boundary"])
@pytest.mark.parametrize("model", [[], [avm.VertexModel(shape_index=3.7)]])
@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_its_force_is_minus_the_gradient_of_its_energy(build, model, value):
    sim = tension_case(build, value, *model)
    np.testing.assert_allclose(all_forces(sim), numerical_forces(sim), atol=1e-7)


def test_each_junction_counts_once():
    sim = tension_case(avm.Tissue.disk, PAIRS)
    ids, lengths = sim.tissue.junctions
    names = np.sort(np.append(sim.tissue.types, "boundary")[ids], axis=1)
    tensions = [PAIRS.get(tuple(pair), 0) for pair in names]
    assert sim.energy() == pytest.approx(lengths @ tensions, rel=1e-13)
    halves = avm.VertexModel(0, 0, 0, pair_tension={("a", "b"): 0.2, ("a", "boundary"): -0.2})
    np.testing.assert_allclose(
        sim.stress(), simulate(sim.tissue.copy(), halves).stress(), atol=1e-13
    )


def test_a_ramp_on_the_cells_does_not_scale_it():
    ramped = avm.VertexModel(shape_index=3.7, phase_in=avm.PhaseIn(1))
    np.testing.assert_allclose(
        all_forces(tension_case(avm.Tissue.disk, 0.3, ramped)),
        all_forces(tension_case(avm.Tissue.disk, 0.3)),
        atol=1e-14,
    )


def test_minimize_balances_it():
    tissue = avm.Tissue.periodic(60)
    tissue.junction_fields["pull"] = np.random.default_rng(0).uniform(0, 0.05, 180)
    sim = simulate(tissue, avm.VertexModel(shape_index=3.4), avm.JunctionTension("pull"))
    result = sim.minimize(1e-9)
    assert result.converged
    assert result.energy == sim.energy()
    sim.forces.pop()
    assert abs(sim.cell_forces()).max() > 1e-3


def test_they_are_saved_written_and_drawn(tmp_path):
    writers = [avm.VTPWriter(tmp_path, 10), avm.TrajectoryWriter(tmp_path / "run.gsd", 10)]
    sim = tagged(lively(avm.Tissue.disk(30), writers=writers))
    sim.run(10)
    sim.save(tmp_path / "run.avm")
    sim.run(20)
    tissue = sim.tissue
    avm.Simulation.load(tmp_path / "run.avm").run(10)
    assert len(list(tmp_path.glob("junctions_*.vtp"))) == 3
    avm.Simulation.load(tmp_path / "run.avm").run(20)
    values = tissue.junction_fields["tag"]

    mesh = meshio.read(tmp_path / "junctions_0000000030.vtp")
    np.testing.assert_array_equal(mesh.cell_data["tag"][0], values)
    np.testing.assert_array_equal(mesh.points[mesh.cells[0].data, :2], tissue.junction_ends)
    frames = avm.read_trajectory(tmp_path / "run.gsd")
    np.testing.assert_array_equal(frames[-1].junction_fields["tag"], values)
    for options in ({"color": "tag"}, {"color": "area", "junctions": values}):
        np.testing.assert_array_equal(
            avm.plot(tissue, **options).collections[1].get_array(), values
        )
    assert avm.animate(frames, tmp_path / "a.gif", color="tag", dpi=30).stat().st_size > 1000
    with pytest.raises(ValueError, match="one value per junction"):
        avm.plot(tissue, junctions=tissue.areas)


def test_combined_patches_keep_them():
    patches = [avm.Tissue.disk(20), avm.Tissue.disk(9)]
    simulate(patches[0]).divide([3])
    patches[0].junction_fields["tag"] = patches[0].junctions.lengths
    whole = avm.Tissue.combine(patches, [(0, 0), (20, 0)])
    ids, lengths = whole.junctions
    expected = np.where(ids[:, 0] < 21, lengths, np.nan)
    np.testing.assert_allclose(whole.junction_fields["tag"], expected, atol=1e-12)


def test_without_a_rate_new_junctions_start_at_zero():
    tissue = tagged(simulate(avm.Tissue.disk(20))).tissue.copy()
    simulate(tissue).divide([0])
    assert by_pair(tissue)[20, 21] == 0
