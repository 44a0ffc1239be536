"""What formulas evaluate to, against NumPy and the tissue's own arrays."""

import numpy as np
import pytest
from scipy import special, stats
from support import active_forces, jiggled, lattice, simulate

import avmcore as avm

# Each keeps its argument within its domain.
OF_ONE = ["-({})", "abs({})", "sqrt(abs({}))", "exp(sin({}))", "log(0.1 + abs({}))", "sin({})"]
OF_ONE += ["cos({})", "tanh({})", "atan({})", "asin(0.9 * sin({}))", "acos(0.9 * cos({}))"]
OF_ONE += ["tan(sin({}))", "sinh(cos({}))", "cosh(sin({}))", "erf({})", "log1p(abs({}))"]
OF_ONE += ["expm1(cos({}))", "log2(1 + abs({}))", "log10(1 + abs({}))", "sin({})**3"]
OF_ONE += ["(2 + sin({}))**-2", "(0.1 + abs({}))**0.7", "clip({}, -0.5, 1)", "2**sin({})"]
OF_TWO = ["({}) + ({})", "({}) - ({})", "({}) * sin({})", "({}) / (1 + ({})**2)", "min({}, {})"]
OF_TWO += ["max({}, {})", "hypot({}, {})", "atan2({}, 2 + sin({}))", "where(c > 0, {}, {})"]
NUMPY = vars(np) | {"min": np.minimum, "max": np.maximum, "erf": special.erf}
NUMPY |= {f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan", "tan2")}


def busy(build=avm.Tissue.disk, n=150):
    tissue = build(n, types={"a": 0.5, "b": 0.3, "c": 0.2}, seed=1)
    tissue.fields["c"] = np.random.default_rng(0).normal(size=n)
    sim = simulate(tissue, *active_forces(3.9, 0.5), population=[avm.Growth(0.01)])
    sim.run(100)
    return sim


def sheared(n, **options):
    return avm.Tissue.periodic(n, shear=0.3, **options)


def cell_names(sim):
    tissue = sim.tissue
    rim = tissue.junctions.ids[tissue.junctions.ids[:, 1] < 0, 0]
    return {
        "c": tissue.fields["c"],
        "area": tissue.areas,
        "perimeter": tissue.perimeters,
        "shape_index": tissue.shape_indices,
        "target_area": tissue.target_areas,
        "birth_area": tissue.birth_areas,
        "age": tissue.ages,
        "x": tissue.positions[:, 0],
        "y": tissue.positions[:, 1],
        "vx": tissue.velocities[:, 0],
        "vy": tissue.velocities[:, 1],
        "polarity": tissue.polarity,
        "speed": np.hypot(*tissue.velocities.T),
        "pressure": sim.pressure(),
        "n_neighbors": tissue.n_neighbors,
        "on_boundary": 1.0 * np.isin(tissue.ids, rim),
        "t": np.full(tissue.n_cells, sim.time),
    }


def random_text(rng, names, depth):
    if depth == 0:
        return rng.choice(names) if rng.uniform() < 0.8 else repr(round(rng.uniform(0, 3), 2))
    form = str(rng.choice(OF_ONE if rng.uniform() < 0.4 else OF_TWO))
    parts = [random_text(rng, names, rng.integers(depth)) for _ in range(form.count("{}"))]
    return form.format(*parts)


@pytest.mark.parametrize("build", [avm.Tissue.disk, sheared])
def test_random_formulas_agree_with_numpy(build):
    sim, rng = busy(build), np.random.default_rng(1)
    names = cell_names(sim)
    for text in [*names, *(random_text(rng, list(names), 5) for _ in range(500))]:
        expected = np.broadcast_to(eval(text, NUMPY | names), 150)
        np.testing.assert_allclose(sim.evaluate(text), expected, 1e-12, 1e-12, err_msg=text)


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "sqrt"])
def test_the_vectorised_functions_hold_over_their_whole_range(name):
    sim, rng = simulate(avm.Tissue.periodic(2001)), np.random.default_rng(0)
    values = {"exp": rng.uniform(-745, 709, 2001), "sin": rng.normal(size=2001)}.get(name)
    values = 10.0 ** rng.uniform(-320, 308, 2001) if values is None else values
    sim.tissue.fields["c"] = values
    np.testing.assert_allclose(sim.evaluate(f"{name}(c)"), NUMPY[name](values), 2e-15, 1e-322)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-1 < c <= 0.5", lambda c, _: (c > -1) & (c <= 0.5)),
        ("c >= 1 or not c > -1", lambda c, _: (c >= 1) | (c <= -1)),
        ("(c > 0) & ~(c > 1) | (c != c)", lambda c, _: (c > 0) & (c <= 1)),
        ("1 if c > 0 else True + 1", lambda c, _: np.where(c > 0, 1, 2)),
        ("c % -0.7 + c // 0.3", lambda c, _: c % -0.7 + c // 0.3),
        (
            "floor(c) + ceil(2 * c) + round(3 * c)",
            lambda c, _: np.floor(c) + np.ceil(2 * c) + np.round(3 * c),
        ),
        (
            "sign(c) * pi + max(c, 0, -c / 2)",
            lambda c, _: np.sign(c) * np.pi + np.maximum(c, -c / 2),
        ),
        ("-c**2", lambda c, _: -(c**2)),
        ("where(c > 0, log(c), 0)", lambda c, _: np.log(np.where(c > 0, c, 1))),
        ("c > 0 and log(c) < 0", lambda c, _: (c > 0) & (c < 1)),
        ("type == 'a'", lambda _, kind: kind == "a"),
        ("2 * ('b' != type)", lambda _, kind: 2 * (kind != "b")),
        ("type not in ('a', 'c')", lambda _, kind: kind == "b"),
        ("  1 +\n  c", lambda c, _: 1 + c),
    ],
)
def test_python_semantics(text, expected):
    sim = busy()
    wanted = expected(sim.tissue.fields["c"], sim.tissue.types)
    np.testing.assert_allclose(sim.evaluate(text), 1.0 * wanted, atol=1e-14)


def square_lattice(n, **options):
    cells, rim = lattice("square", side=8)
    return avm.Tissue(cells, boundaries=[rim])


@pytest.mark.parametrize("build", [avm.Tissue.disk, sheared, square_lattice])
def test_sums_over_neighbours(build):
    tissue = build(36)
    c = tissue.fields["c"] = np.random.default_rng(0).normal(size=36)
    sim = simulate(tissue if build is square_lattice else jiggled(tissue))
    ids, lengths = tissue.junctions
    weights = np.zeros((37, 37))
    np.add.at(weights, tuple(ids.T), lengths)
    weights = (weights + weights.T)[:36, :36]
    for prefix, matrix in (("", 1.0 * (weights > 0)), ("weighted_", weights)):
        for text, expected in {
            "neighbor_sum(c)": matrix @ c,
            "neighbor_sum(1)": matrix.sum(1),
            "neighbor_mean(c * area)": matrix @ (c * tissue.areas) / matrix.sum(1),
            "laplacian(c)": matrix @ c - matrix.sum(1) * c,
            "neighbor_sum(neighbor_sum(c))": matrix @ ((weights > 0) @ c),
        }.items():
            np.testing.assert_allclose(sim.evaluate(prefix + text), expected, atol=1e-12)
    np.testing.assert_array_equal(sim.evaluate("n_neighbors"), tissue.n_neighbors)
    np.testing.assert_allclose(sim.evaluate("junction_sum(length)"), tissue.perimeters, 1e-12)
    np.testing.assert_allclose(sim.evaluate("junction_mean(2)"), 2)


def test_a_lone_cell_has_a_neighbor_mean_of_zero():
    assert simulate(avm.Tissue.disk(1)).evaluate("neighbor_mean(area)") == [0]


@pytest.mark.parametrize("build", [avm.Tissue.disk, sheared])
def test_the_names_of_junctions(build):
    sim = busy(build)
    tissue = sim.tissue
    (ids, lengths), ends = tissue.junctions, tissue.junction_ends
    own = tissue.junction_fields["own"] = np.arange(len(ids)) / 7
    along = ends[:, 1] - ends[:, 0]
    a, b = np.append(tissue.fields["c"], 0)[ids].T
    rim = ids[:, 1] < 0
    for text, expected in {
        "own + t": own + sim.time,
        "length": lengths,
        "on_boundary": rim,
        "length * cos(2 * angle)": (along[:, 0] ** 2 - along[:, 1] ** 2) / lengths,
        "length * sin(2 * angle)": 2 * along.prod(axis=1) / lengths,
        "0 <= angle < pi": 1,
        "cell_sum(c)": a + b,
        "cell_mean(c)": np.where(rim, a, (a + b) / 2),
        "cell_difference(c)": abs(a - b),
        "cell_product(c)": a * b,
    }.items():
        np.testing.assert_allclose(sim.evaluate(text, on="junctions"), 1.0 * expected, atol=1e-11)
    np.testing.assert_allclose(np.hypot(*along.T), lengths, atol=1e-12)
    for (cell, _), pair in zip(ids, ends, strict=True):
        assert abs(tissue.polygons[cell][:, None] - pair).sum(axis=2).min(axis=0).max() < 1e-9
    if tissue.box is None:
        middles = [sim.evaluate(name, on="junctions") for name in "xy"]
        np.testing.assert_allclose(np.transpose(middles), ends.mean(axis=1), atol=1e-12)


def test_pressure_counts_every_term_of_the_stress():
    sim = busy()
    sim.forces = [
        avm.VertexModel(tension=avm.Formula("-6 + 0.1 * c"), pair_tension={("a", "boundary"): -5}),
        avm.SoftCore(radius=1),
        avm.JunctionTension("0.3 * cell_sum(c)"),
    ]
    np.testing.assert_allclose(sim.evaluate("pressure"), sim.pressure(), atol=1e-12)


def test_random_draws():
    sim = simulate(avm.Tissue.periodic(5000))
    assert stats.kstest(sim.evaluate("uniform(2, 5)"), stats.uniform(2, 3).cdf).pvalue > 0.01
    assert stats.kstest(sim.evaluate("normal(1, 3)"), stats.norm(1, 3).cdf).pvalue > 0.01
    assert np.var(sim.evaluate("normal() - normal()")) == pytest.approx(2, rel=0.06)
    assert np.var(sim.evaluate("uniform()", on="junctions")) == pytest.approx(1 / 12, rel=0.03)
    first = sim.evaluate("uniform()")
    np.testing.assert_array_equal(sim.evaluate("uniform()"), first)
    sim.run(1)
    assert abs(np.corrcoef(sim.evaluate("uniform()"), first)[0, 1]) < 0.05
