"""Division, death and change of type by condition; and the same bits with all formulas at once."""

import os
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from support import active_forces, fingerprint, simulate

import avmcore as avm
from avmcore import Formula


def test_a_timer_divides_cells_on_the_step():
    tissue = avm.Tissue.disk(20)
    tissue.pinned = tissue.ids == 3
    sim = simulate(tissue, *active_forces(), population=[avm.Division(when="age > 0.495")])
    sim.run(49)
    assert tissue.n_cells == 20
    sim.run(1)
    assert tissue.n_cells == 39


def test_daughters_get_their_own_values():
    tissue = avm.Tissue.periodic(400)
    tissue.fields.update(c=tissue.ids, k=0, kept=7)
    daughters = {"c": "c * (0.25 + 0.5 * daughter)", "k": "uniform()", "target_area": "area / 2"}
    areas = tissue.areas
    simulate(tissue, population=[avm.Division(when="1", daughters=daughters)]).run(1)
    np.testing.assert_array_equal(tissue.fields["c"], tissue.parents * np.tile([0.25, 0.75], 400))
    np.testing.assert_array_equal(tissue.target_areas, areas[tissue.parents] / 2)
    np.testing.assert_array_equal(tissue.birth_areas, tissue.target_areas)
    assert (tissue.fields["kept"] == 7).all()
    assert len(set(tissue.fields["k"])) == 800


@pytest.mark.parametrize("dt", [0.01, 0.1, "auto"])
@pytest.mark.parametrize(
    ("kind", "rule"),
    [
        ("death", avm.Death(rate=0.2, when="chosen")),
        ("death", avm.Death(rate=Formula("0.2 * chosen"))),
        ("division", avm.Division(0.2, when="chosen", daughters={"chosen": 0})),
        ("type_switch", avm.TypeSwitch("b", "chosen", 0.2)),
    ],
)
def test_a_rate_applies_where_its_condition_holds(kind, rule, dt):
    tissue = avm.Tissue.periodic(4000)
    tissue.fields["chosen"] = tissue.ids % 2
    sim = simulate(tissue, dt=dt, population=[rule], record_events=True)
    sim.run(until=2)
    assert sim.events[kind] == pytest.approx(2000 * (1 - np.exp(-0.4)), abs=65)  # 3 standard errors
    assert all(event.ids[0] % 2 == 1 for event in sim.events.log if event.kind == kind)


def test_death_by_condition_and_types_that_swap():
    tissue = avm.Tissue.disk(60, types={"a": 0.5, "b": 0.5})
    kept, types = tissue.positions[:, 0] <= 3, tissue.types
    rules = [avm.TypeSwitch("b", "type == 'a'"), avm.TypeSwitch("a", "type == 'b'")]
    rules += [avm.TypeSwitch("c", "1"), avm.Death(when="x > 3")]
    simulate(tissue, population=rules).run(1)
    np.testing.assert_array_equal(tissue.ids, np.flatnonzero(kept))
    np.testing.assert_array_equal(tissue.types, np.where(types[kept] == "a", "b", "a"))


def biology(periodic=False, dt=0.01, scheme="euler", **options):
    tissue = avm.Tissue.periodic(150) if periodic else avm.Tissue.annulus(150, 2.5)
    tissue.fields.update(notch=1.0, delta=np.linspace(0.5, 1, 150))
    return avm.Simulation(
        tissue,
        forces=[
            avm.VertexModel(shape_index=Formula("p0 + gain * notch", p0=3.6, gain=0.3)),
            avm.JunctionTension("pull + 0.02 * cell_difference(delta) * cos(angle)**2"),
            avm.SoftCore(Formula("10 + sin(t)")),
            avm.BoundaryTension(0.5),
            avm.SelfPropulsion(Formula("where(type == 'keen', 0.6, 0.3) + 0.01 * normal()")),
        ],
        equations=[
            avm.Rate("notch", "neighbor_mean(delta)**2 / (0.01 + neighbor_mean(delta)**2) - notch"),
            avm.Rate("delta", "exp(-3 * notch) - delta + junction_mean(pull)", "0.05 * delta"),
            avm.JunctionRate("pull", "-pull / 2 + 0.01 * log(1 + length)", "0.2", initial=0.1),
        ],
        population=[
            avm.Growth(Formula("0.05 * max(0, 1 - pressure)")),
            avm.Division(0.3, when="area > birth_area", daughters={"delta": "delta * uniform()"}),
            avm.Death(rate=0.3, when="n_neighbors < 6"),
            avm.TypeSwitch("keen", "delta > 0.5", rate=1),
        ],
        strain=avm.BoxStrain(Formula("0.1 * cos(t)")) if periodic else None,
        integrator=avm.Brownian(dt, diffusion=Formula("0.002 * abs(notch)"), scheme=scheme),
        **options,
    )


def bits(sim):
    tissue = sim.tissue
    arrays = [*tissue.fields.values(), tissue.junction_fields["pull"], tissue.type_codes]
    return fingerprint(tissue) + b"".join(a.tobytes() for a in arrays) + repr(sim.events).encode()


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(("dt", "scheme"), [(0.01, "euler"), ("auto", "euler"), (0.02, "heun")])
def test_threads_queries_and_checkpoints_change_no_bit(periodic, dt, scheme, tmp_path):
    whole, cut = biology(periodic, dt, scheme, threads=1), biology(periodic, dt, scheme, threads=3)
    whole.run(300)
    for _ in range(12):
        cut.run(20)
        cut.evaluate("pressure + junction_sum(length) + uniform()")
        cut.run(5)
        cut.save(tmp_path / "run.avm")
        cut = avm.Simulation.load(tmp_path / "run.avm")
    assert min(whole.events[kind] for kind in ("t1", "division", "death", "type_switch")) > 5
    assert bits(cut) == bits(whole)
    assert (cut.forces, cut.equations, cut.population) == (
        whole.forces,
        whole.equations,
        whole.population,
    )


def checksum():
    sim = biology()
    sim.run(100)
    return zlib.crc32(bits(sim))


def test_every_vector_width_gives_the_same_bits():
    paths = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    for level in avm.simd_levels()[:-1]:
        printed = subprocess.check_output(
            [
                sys.executable,
                "-c",
                f"from {Path(__file__).stem} import checksum; print(checksum())",
            ],
            env=os.environ | {"AVMCORE_SIMD": level, "PYTHONPATH": paths},
        )
        assert int(printed) == checksum()
