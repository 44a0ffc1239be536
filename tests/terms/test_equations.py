"""Rate equations, and formulas as parameters, against closed forms."""

import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import active_forces, all_forces, circle, fingerprint, jiggled, simulate

import avmcore as avm
from avmcore import Formula


def still(n=20, dt=0.01, scheme="euler", equations=(), **fields):
    tissue = avm.Tissue.periodic(n)
    tissue.fields.update(fields)
    return simulate(tissue, integrator=avm.Brownian(dt, scheme=scheme), equations=equations)


def test_every_right_hand_side_is_taken_before_any_is_applied():
    sim = still(equations=[avm.Rate("a", "b + t"), avm.Rate("b", "-a")], a=1, b=2)
    sim.run(2)
    assert sim.tissue.fields["a"] == pytest.approx(1.02 + 0.01 * (1.99 + 0.01), abs=1e-15)
    assert sim.tissue.fields["b"] == pytest.approx(1.99 - 0.01 * 1.02, abs=1e-15)


@pytest.mark.parametrize(("scheme", "order"), [("euler", 1), ("heun", 2)])
def test_the_order_of_each_scheme(scheme, order):
    errors = []
    for dt in (0.02, 0.01):
        equations = [avm.Rate("c", "cos(t) * c"), avm.Rate("polarity", "c")]
        equations.append(avm.JunctionRate("j", "-j * t", initial=1))
        sim = still(dt=dt, scheme=scheme, equations=equations, c=1)
        sim.population = [avm.Growth(Formula("0.3 * t"))]
        sim.run(until=1)
        tissue = sim.tissue
        found = (
            tissue.fields["c"][0],
            tissue.junction_fields["j"][0],
            tissue.target_areas[0] / np.pi,
        )
        errors.append(np.subtract(found, np.exp([np.sin(1), -0.5, 0.15])))
    np.testing.assert_allclose(errors[0] / errors[1], 2**order, rtol=0.1)


def test_target_area_takes_its_rate_and_all_growth():
    sim = still(equations=[avm.Rate("target_area", "2"), avm.Rate("polarity", "3")])
    sim.population = [avm.Growth(Formula("1")), avm.Growth(Formula("5"))]
    angles = sim.tissue.polarity
    sim.run(1)
    assert sim.tissue.target_areas == pytest.approx((np.pi + 0.02) * 1.01 * 1.05, abs=1e-14)
    assert sim.tissue.polarity == pytest.approx(angles + 0.03, abs=1e-14)


@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_diffusion_decays_at_the_rate_of_the_graph_laplacian(build):
    tissue = build(80)
    matrix = np.zeros((80, 80))
    matrix[tuple(tissue.neighbors.T)] = -1
    matrix += matrix.T
    rates, modes = np.linalg.eigh(matrix - np.diag(matrix.sum(1)))
    tissue.fields["c"] = 1 + modes[:, 3]
    simulate(tissue, equations=[avm.Rate("c", "0.7 * laplacian(c)")]).run(300)
    expected = 1 + modes[:, 3] * (1 - 0.007 * rates[3]) ** 300
    np.testing.assert_allclose(tissue.fields["c"], expected, atol=1e-12)


@pytest.mark.parametrize("scheme", ["euler", "heun"])
@pytest.mark.parametrize("text", ["laplacian(c)", "weighted_laplacian(c)"])
def test_diffusion_conserves_its_total_in_a_flowing_tissue(text, scheme):
    tissue = avm.Tissue.disk(100)
    tissue.fields["c"] = tissue.ids < 10
    integrator = avm.Brownian("auto", scheme=scheme)
    sim = simulate(
        tissue, *active_forces(4, 0.8), integrator=integrator, equations=[avm.Rate("c", text)]
    )
    sim.run(until=5)
    assert sim.events["t1"] > 20
    assert tissue.fields["c"].sum() == pytest.approx(10, abs=1e-11)


@pytest.mark.parametrize(("dt", "scheme"), [(0.01, "euler"), ("auto", "euler"), (0.1, "heun")])
def test_a_fluctuating_tension_has_its_spread_and_correlation_time(dt, scheme):
    tau, sigma = 2.0, 0.3
    decay, noise = Formula("-pull / tau", tau=tau), sigma * np.sqrt(2 / tau)
    sim = still(4000, dt, scheme, [avm.JunctionRate("pull", decay, noise)])
    sim.run(until=10)
    first = sim.tissue.junction_fields["pull"]
    sim.run(until=12)
    # 12,000 junctions give standard errors of 0.7% and 0.008; "auto" adds 1.3% and 0.01.
    assert first.std() == pytest.approx(sigma, rel=0.03)
    later = sim.tissue.junction_fields["pull"]
    assert np.corrcoef(first, later)[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


@pytest.mark.parametrize("scheme", ["euler", "heun"])
def test_noise_is_in_itos_sense_and_independent(scheme):
    equations = [avm.Rate("a", "0", "0.5 * a"), avm.Rate("b", "0", 1), avm.Rate("polarity", "0", 2)]
    sim = still(5000, scheme=scheme, equations=equations, a=1, b=0)
    sim.tissue.polarity = 0
    sim.run(until=1)
    found = [np.log(sim.tissue.fields["a"]), sim.tissue.fields["b"], sim.tissue.polarity]
    assert sim.tissue.fields["a"].mean() == pytest.approx(1, abs=0.025)  # Stratonovich has 1.13
    np.testing.assert_allclose(np.std(found, axis=1), [0.5, 1, 2], rtol=0.04)
    np.testing.assert_allclose(np.corrcoef(found), np.eye(3), atol=0.05)


@pytest.mark.parametrize(
    ("texts", "until"),
    [
        (("-200 * (a - 1)", "0"), 0.01),
        (("1 - a**4", "a"), 3),
        (("30 * b", "-30 * a + 30"), 0.1),
        (("40 * cos(40 * t)", "0"), 1),
        (("where(a < 1, 1, 0)", "0.3"), 4),
        (("10 * (t > 2) * (1 - a)", "0"), 5),
    ],
)
def test_an_automatic_step_follows_the_equations(texts, until):
    sim = still(dt="auto", equations=list(map(avm.Rate, "ab", texts)), a=0, b=0)
    sim.run(until=until)

    def rates(t, y):
        return [eval(text, vars(np) | {"a": y[0], "b": y[1], "t": t}) for text in texts]

    expected = solve_ivp(rates, (0, sim.time), [0, 0], rtol=1e-8, atol=1e-10).y[:, -1]
    found = [sim.tissue.fields[name][0] for name in "ab"]
    np.testing.assert_allclose(found, expected, atol=0.08)
    assert sim.step < 10_000  # the step has not collapsed


def test_an_automatic_step_follows_a_parameter_that_stiffens():
    model = avm.VertexModel(Formula("1 + 10 * t"), Formula("1 + 10 * t"), shape_index=3.6)
    sim = simulate(avm.Tissue.periodic(60), model, dt="auto")
    sim.run(until=5)
    assert sim.events["substepped"] == 0
    assert np.hypot(*sim.tissue.velocities.T).max() < 0.01


def terms(value):
    """Every per-cell parameter, from `value(number)`."""
    return {
        "forces": [
            avm.VertexModel(value(1), value(0.8), shape_index=value(3.8)),
            avm.VertexModel(0, 0, value(0.1), pair_tension={("cell", "boundary"): 0.2}),
            avm.SelfPropulsion(value(0.3)),
            avm.ExternalForce((value(0.01), value(0.02))),
        ],
        "alignment": [avm.PolarAlignment(value(0.1)), avm.FieldAlignment(value(0.2), value(1))],
        "population": [
            avm.Growth(value(0.02)),
            avm.Division(value(0.3), value(2.9)),
            avm.Death(value(50), value(0.05), value(0.5)),
        ],
        "integrator": avm.Brownian(0.01, value(1.5), value(2), value(0.001), value(0.1)),
    }


def test_a_formula_does_what_a_field_of_its_values_does():
    found = []
    for as_formula in (False, True):
        tissue = avm.Tissue.disk(60)
        scale = tissue.fields["scale"] = np.random.default_rng(0).uniform(0.95, 1.05, 60)

        def value(number, tissue=tissue, scale=scale, as_formula=as_formula):
            tissue.fields[str(number)] = number * scale
            return Formula("k * scale", k=number) if as_formula else avm.Field(str(number))

        sim = avm.Simulation(tissue, **terms(value))
        sim.run(300)
        assert min(sim.events["division"], sim.events["death"]) > 2
        found.append((fingerprint(tissue), sim.energy(), sim.stress().tobytes()))
    assert found[0] == found[1]


def test_forces_treat_a_formula_as_a_constant_taken_before_the_step():
    sims = [simulate(jiggled(avm.Tissue.disk(40)), *active_forces()) for _ in range(2)]
    text = "3.5 + 0.05 * area + 0.01 * x"
    sims[0].forces[0] = avm.VertexModel(shape_index=Formula(text))
    sims[0].population = [avm.Growth(Formula("0.1 * max(0, 1 - pressure)"))]
    sims[1].tissue.fields.update(
        p0=sims[1].evaluate(text), g=0.1 * np.maximum(0, 1 - sims[0].pressure())
    )
    sims[1].forces[0] = avm.VertexModel(shape_index=avm.Field("p0"))
    sims[1].population = [avm.Growth(avm.Field("g"))]
    for sim in sims:
        sim.run(1)
    np.testing.assert_array_equal(sims[0].tissue.positions, sims[1].tissue.positions)
    np.testing.assert_allclose(sims[0].tissue.target_areas, sims[1].tissue.target_areas, 1e-14)


@pytest.mark.parametrize(
    "make",
    [
        lambda v: avm.SoftCore(v(5), v(1.1)),
        lambda v: avm.BoundaryTension(v(0.4), v(1)),
        lambda v: avm.BoundaryBending(v(0.2)),
        lambda v: avm.BoundaryPull(v(0.3)),
        lambda v: avm.Wall(circle(7, 30), v(2), margin=v(1.5)),
        lambda v: avm.JunctionTension(v(0.2)),
    ],
)
def test_a_formula_of_time_goes_where_one_number_does(make):
    tissue = jiggled(avm.Tissue.disk(40))
    sim = simulate(tissue, make(lambda number: Formula("k * t / 0.2", k=number)))
    sim.run(20)
    twin = simulate(tissue.copy(), make(lambda number: number))
    assert abs(all_forces(twin)).max() > 0.01
    np.testing.assert_allclose(all_forces(sim), all_forces(twin), atol=1e-12)
    assert sim.energy() == pytest.approx(twin.energy(), abs=1e-12)


@pytest.mark.parametrize("dt", [0.01, "auto"])
def test_a_strain_rate_that_oscillates(dt):
    strain = avm.BoxStrain(Formula("0.1 * 5 * cos(5 * t)"), Formula("0.02 * t"))
    sim = simulate(avm.Tissue.periodic(50), dt=dt, strain=strain)
    width = sim.tissue.box[0]
    sim.run(until=3)
    assert sim.tissue.box[2] == pytest.approx(0.1 * np.sin(15), abs=2e-5)
    assert sim.tissue.box[0] == pytest.approx(width * np.exp(0.09), rel=1e-12)


@pytest.mark.parametrize("k", [10, 50])
def test_an_automatic_step_notices_an_equation_that_switches_on(k):
    sim = still(dt="auto", c=0)
    sim.population = [avm.TypeSwitch("b", when="age > 3 + x / 2")]
    sim.equations = [avm.Rate("c", f"{k} * (type == 'b') * (1 - c)")]
    highest = []
    sim.writers = [avm.Callback(lambda sim: highest.append(sim.tissue.fields["c"].max()), 1)]
    sim.run(until=10)
    assert max(highest) <= 1
    assert sim.tissue.fields["c"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("clock", ["t", "age", "own"])
def test_an_automatic_step_follows_any_phase(clock):
    equations = [avm.Rate("c", f"sin(2 * pi * {clock})**2"), avm.Rate("own", "1")]
    sim = still(dt="auto", equations=equations, c=100, own=100)
    sim.run(until=10)
    assert sim.tissue.fields["c"] == pytest.approx(105, abs=0.01)


def test_heuns_scheme_sees_cells_age():
    sim = still(dt=0.1, scheme="heun", equations=[avm.Rate("c", "age")], c=0)
    sim.run(10)
    assert sim.tissue.fields["c"] == pytest.approx(0.5, abs=1e-14)


def test_an_automatic_step_keeps_a_field_at_zero_under_a_root():
    sim = still(dt="auto", equations=[avm.Rate("c", "abs(pressure) - c")], c=0)
    sim.forces = [avm.VertexModel(shape_index=Formula("3.6 + 0.1 * sqrt(c)"))]
    sim.run(until=1)
    assert sim.tissue.fields["c"].min() > 0


def test_a_table_by_types_may_hold_formulas():
    def forces(value):
        pairs = {("a", "b"): value(0.3), ("a", "a"): value(0.2), ("boundary", "b"): 0.1}
        return avm.SelfPropulsion({"a": value(0.5), "b": 0.2}), avm.JunctionTension(pairs)

    tissue = avm.Tissue.disk(40, types={"a": 0.5, "b": 0.5})
    sim = pickle.loads(pickle.dumps(simulate(tissue, *forces(lambda k: Formula("k + t", k=k)))))
    sim.run(10)
    twin = simulate(sim.tissue.copy(), *forces(lambda k: k + 0.1))
    np.testing.assert_allclose(all_forces(sim), all_forces(twin), atol=1e-14)
    sim.tissue.types = "c"
    with pytest.raises(avm.SimulationError, match="'b': 0.2, else nan.* is NaN for cell 0"):
        sim.run(1)
