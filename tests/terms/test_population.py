"""Growth, division, death and the record of them."""

import numpy as np
import pytest
from matplotlib.path import Path
from support import circle, fingerprint, lively, simulate

import avmcore as avm


def test_growth_compounds_each_step():
    tissue = avm.Tissue.disk(10, types={"fast": 0.5, "still": 0.5})
    simulate(tissue, population=[avm.Growth({"fast": 0.3, "still": 0}), avm.Growth(0.1)]).run(50)
    expected = np.pi * 1.001**50 * np.where(tissue.types == "fast", 1.003**50, 1)
    np.testing.assert_allclose(tissue.target_areas, expected, rtol=1e-13)


def test_daughters():
    tissue = avm.Tissue.disk(12, area=4 * np.pi, types={"a": 0.5, "b": 0.5})
    tissue.fields["signal"] = np.arange(12) + 0.5
    sim = simulate(tissue, population=[avm.Growth(1.0)])
    sim.run(10)
    mother = tissue.copy()
    np.testing.assert_array_equal(sim.divide([7, 2]), [(14, 15), (12, 13)])
    assert not {2, 7} & set(tissue.ids)
    pair = tissue.parents == 7
    offset = 0.5 * np.array([np.cos(mother.polarity[7]), np.sin(mother.polarity[7])])
    np.testing.assert_allclose(tissue.positions[pair], mother.positions[7] + [offset, -offset])
    assert (tissue.ages[pair] == 0).all()
    assert (tissue.target_areas[pair] == 4 * np.pi).all()
    assert (tissue.types[pair] == mother.types[7]).all()
    assert (tissue.polarity[pair] == mother.polarity[7]).all()
    assert (tissue.fields["signal"][pair] == 7.5).all()


def test_target_areas_set_before_the_first_step_are_the_birth_areas():
    tissue = avm.Tissue.disk(5)
    tissue.target_areas = 2.0
    sim = simulate(tissue)
    sim.run(1)
    tissue.target_areas = 5.0
    sim.divide([0])
    np.testing.assert_array_equal(tissue.target_areas, [5, 5, 5, 5, 2, 2])


def test_daughters_fit_into_a_small_polygon():
    tissue = avm.Tissue.disk(20, area=0.02)
    tissue.target_areas = np.pi
    polygon = tissue.polygons[5]
    simulate(tissue).divide([5])
    assert Path(polygon).contains_points(tissue.positions[-2:]).all()
    tissue.validate()


def test_division_axes():
    rim = circle(2, 12) * (1, 1.5)

    def axis_of(axis, seed=0):
        tissue = avm.Tissue([(0, 0)], boundaries=[rim], polarity=0.2)
        simulate(tissue, population=[avm.Division(1e9, 0, every=1, axis=axis)], seed=seed).run(1)
        return np.arctan2(*tissue.positions[0][::-1]) % np.pi

    assert axis_of("polarity") == pytest.approx(0.2)
    assert axis_of("long_axis") == pytest.approx(np.pi / 2)
    angles = np.array([axis_of("random", seed) for seed in range(200)])
    assert abs(np.exp(2j * angles).mean()) < 3 / np.sqrt(200)


@pytest.mark.parametrize("every", [5, 50])
def test_division_is_a_rate_in_the_excess_area(every):
    tissue = avm.Tissue.periodic(4000)
    chance = -np.expm1(-3.0 * np.maximum(tissue.areas - 3.0, 0) * every * 0.01)
    sim = simulate(tissue, population=[avm.Division(3.0, 3.0, every=every)])
    sim.run(every - 1)
    assert sim.events["division"] == 0
    sim.run(1)
    assert sim.events["division"] == pytest.approx(
        chance.sum(), abs=4 * np.sqrt(chance @ (1 - chance))
    )
    assert (chance[tissue.parents[tissue.parents >= 0]] > 0).all()


@pytest.mark.parametrize("rules", [[avm.Death(rate=0.5)], [avm.Death(rate=0.25, every=20)] * 2])
def test_death_at_a_rate(rules):
    tissue = avm.Tissue.periodic(3000)
    simulate(tissue, population=rules).run(until=1.0)
    share = np.exp(-0.5)
    assert tissue.n_cells == pytest.approx(
        3000 * share, abs=4 * np.sqrt(3000 * share * (1 - share))
    )
    tissue.validate()


def test_death_by_age_and_by_area():
    tissue = avm.Tissue.disk(50)
    tissue.ages = np.where(tissue.ids < 3, 0.9, 0)
    sim = simulate(tissue, population=[avm.Death(age=1.0)])
    sim.run(9)
    assert tissue.n_cells == 50
    sim.run(1)
    np.testing.assert_array_equal(tissue.ids, np.arange(3, 50))

    large = tissue.ids[tissue.areas >= 2.9]
    assert len(large) < 47
    sim.population = [avm.Death(area=2.9)]
    sim.run(1)
    np.testing.assert_array_equal(tissue.ids, large)


def test_a_run_ends_with_a_message_when_no_cell_would_be_left():
    sim = simulate(avm.Tissue.disk(10), population=[avm.Death(age=0.05)])
    with pytest.raises(avm.SimulationError, match="no cells"):
        sim.run(100)
    assert sim.step == 5
    sim.tissue.validate()


@pytest.mark.parametrize(
    ("ids", "error", "words"),
    [
        ([1, 99], ValueError, "no cell 99"),
        ([1, 0], ValueError, "no cell 0 any more"),
        ([-1], ValueError, "no cell -1"),
        ([2, 2], ValueError, "cell 2 is listed twice"),
        ([1.5], TypeError, "whole numbers"),
        (np.ones(9, bool), TypeError, "mask"),
    ],
)
@pytest.mark.parametrize("method", ["divide", "remove"])
def test_bad_ids_change_nothing(method, ids, error, words):
    sim = simulate(avm.Tissue.disk(10))
    sim.remove(0)
    before = fingerprint(sim.tissue)
    with pytest.raises(error, match=words):
        getattr(sim, method)(ids)
    assert fingerprint(sim.tissue) == before


def test_the_log_accounts_for_every_cell():
    sim = lively(avm.Tissue.disk(60), record_events=True)
    sim.run(1500)
    alive = set(range(60))
    for event in sim.events.log:
        assert event.time == pytest.approx(0.01 * event.step)
        if event.kind == "t1":
            assert set(event.ids) - {-1} <= alive
        else:
            alive.remove(event.ids[0])
            alive.update(event.ids[1:])
    assert alive == set(sim.tissue.ids)
    for kind in ("t1", "division", "death"):
        assert sum(event.kind == kind for event in sim.events.log) == sim.events[kind] > 0
    lines = [sim.events.lineage(cell) for cell in sim.tissue.ids]
    assert all(line[-1] < 60 for line in lines)
    assert max(map(len, lines)) > 2
    assert [[*line, -1][1] for line in lines] == list(sim.tissue.parents)
