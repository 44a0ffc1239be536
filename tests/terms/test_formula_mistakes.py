"""Mistakes in formulas are named early, and bad values leave the last valid step."""

import pickle

import numpy as np
import pytest
from support import active_forces, fingerprint, simulate

import avmcore as avm
from avmcore import Formula


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("area + * 2", r"column 8: invalid syntax\n    area \+ \* 2\n           \^"),
        ("(area", "column 1.*never closed"),
        ("area = 2", "write =="),
        ("α + sni(x)", "column 5: there is no function 'sni'; the nearest is 'sin'"),
        ("neighbour_mean(c)", "the nearest is 'neighbor_mean'"),
        ("where(c, 1)", "where takes 3 arguments, but is given 2"),
        ("uniform(1)", "no arguments or 2"),
        ("area > 3 & age > 5", "bind before a comparison"),
        ("~c > 0.5", "bind before a comparison"),
        ("x ^ 2", r"\*\*"),
        ("np.sin(x)", "no dots"),
        ("__import__('os').system('true')", "no dots"),
        ("().__class__", "no dots"),
        ("open('file')", "names in quotes"),
        ("type + 1", "type can only be compared"),
        ("type == a", "names in quotes"),
        ("max(x, key=1)", "no keyword"),
        ("1" + "0" * 400, "too large"),
        ("1e999", "too large"),
        ("", "empty"),
        ("x # one\n + y", "comments"),
        ("x\0", "null"),
        ("x + " * 3000 + "x", "12001 characters, beyond the limit of 10000"),
        ("x+" * 4000 + "x", "nested beyond the limit of 200"),
        ("-" * 9000 + "x", "nested beyond the limit of 200"),
        ("(" * 4000 + "x" + ")" * 4000, "nested"),
        ("+".join(["max(" + "x," * 90 + ")"] * 30), "than the limit of 2000"),
        *[
            (t, "only numbers")
            for t in ("c[0]", "lambda: 1", "[x]", "1j", "None", "x @ y", "(a := 1)")
        ],
    ],
    ids=lambda value: repr(value[:20]),
)
def test_a_bad_text_is_refused_when_the_formula_is_made(text, words):
    with pytest.raises(ValueError, match=words):
        Formula(text)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Formula(3), "string"),
        (lambda: Formula("k", k="1"), "k must be a number"),
        (lambda: Formula("k", k=np.nan), "k must be finite"),
        (lambda: avm.Growth("0.1 * area"), r"pass Formula\('0.1 \* area'\)"),
        (lambda: avm.JunctionTension({("a", "b"): Formula("t"), ("b", "a"): 1}), "given twice"),
        (lambda: avm.BoxStrain(Formula("0.1 * x")), "may depend on t alone"),
        (lambda: avm.BoundaryTension(Formula("uniform()")), "may depend on t alone"),
        (lambda: avm.BoxStrain(Formula("amp * t", amps=1)), "the nearest is 'amps'"),
        (lambda: avm.Rate("area", "1"), "only a field, target_area or polarity"),
        (lambda: avm.Rate("c", None), "must be a Formula or a string"),
        (lambda: avm.JunctionRate("length", "1"), "only a field"),
        (lambda: avm.JunctionRate("c", "1", initial=np.inf), "initial must be finite"),
        (lambda: avm.JunctionTension({("boundary", "boundary"): 1}), "between ghosts"),
        (lambda: avm.Division(0.1), "rate and critical_area, or a condition"),
        (lambda: avm.TypeSwitch("b"), "needs when, rate or both"),
        (lambda: avm.VertexModel(shape_index=3.8, pair_tension={("a", "b"): 1}), "JunctionTension"),
    ],
)
def test_a_bad_object_is_refused(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()


def started():
    tissue = avm.Tissue.disk(30, types={"a": 0.5, "b": 0.5})
    tissue.fields["notch"] = 1.0
    return simulate(tissue, *active_forces())


@pytest.mark.parametrize(
    ("role", "term", "words"),
    [
        (
            "equations",
            avm.Rate("notch", "-ntoch"),
            "\"-ntoch\": there is no name 'ntoch'; the nearest is 'notch'",
        ),
        ("equations", avm.Rate("notch", "1", noise="presure"), "noise.*the nearest is 'pressure'"),
        ("equations", avm.Rate("nocth", "1"), "no such field; the nearest is 'notch'"),
        ("equations", avm.Rate("notch", "length"), "belongs to a junction.*junction_sum"),
        ("equations", avm.JunctionRate("pull", "notch"), "belongs to a cell.*cell_sum"),
        ("equations", avm.JunctionRate("pull", "pul"), "the nearest is 'pull'"),
        (
            "population",
            avm.Death(when="type == 'c'"),
            "names the type 'c', but this tissue has 'a' and 'b'",
        ),
        ("population", avm.TypeSwitch("c", when="Age > 1"), "the nearest is 'age'"),
        ("population", avm.Division(when="1", daughters={"noch": "0"}), "the nearest is 'notch'"),
        ("forces", avm.SelfPropulsion(Formula("gian", gain=1)), "the nearest is 'gain'"),
        (
            "forces",
            avm.VertexModel(shape_index=Formula("neighbor_mean(pressure)")),
            "cannot read the pressure",
        ),
        ("forces", avm.JunctionTension("cell_sum(pressure)"), "cannot read the pressure"),
        ("alignment", avm.PolarAlignment(Formula("j")), "there is no name 'j'"),
    ],
)
def test_a_bad_name_is_refused_by_the_simulation_and_changes_nothing(role, term, words):
    sim = started()
    before = pickle.dumps(sim)
    with pytest.raises(ValueError, match=words):
        setattr(sim, role, [term])
    assert pickle.dumps(sim) == before
    sim.run(1)


def test_other_refusals_of_the_simulation():
    sim = started()
    with pytest.raises(ValueError, match="given twice"):
        sim.equations = [avm.Rate("notch", "1")] * 2
    with pytest.raises(TypeError, match="belongs in equations="):
        sim.forces = [avm.Rate("notch", "1")]
    sim.forces.append(avm.SelfPropulsion({"a": 1, "b": 0}))
    with pytest.raises(ValueError, match="no value for the type 'c'"):
        sim.population = [avm.TypeSwitch("c", when="0")]
    sim.tissue.fields["area"] = 1.0
    with pytest.raises(ValueError, match="both a built-in name and a field"):
        sim.evaluate("area")
    sim.equations = [avm.Rate("notch", "1")]
    del sim.tissue.fields["notch"]
    with pytest.raises(ValueError, match="no such field"):
        sim.run(1)


BAD = "log(1 - late * (t > 0.095))"  # infinite for cell 7 from step 10 on


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("role", "make"),
    [
        ("forces", lambda text: avm.SelfPropulsion(Formula(text))),
        ("forces", lambda text: avm.JunctionTension(f"cell_sum({text})")),
        ("alignment", lambda text: avm.PolarAlignment(Formula(text))),
        ("equations", lambda text: avm.Rate("notch", text)),
        ("equations", lambda text: avm.Rate("polarity", "0", noise=text)),
        ("equations", lambda text: avm.JunctionRate("pull", f"cell_sum({text})")),
        ("population", lambda text: avm.Growth(Formula(text))),
        ("population", lambda text: avm.Death(when=f"0 * {text} > 1")),
        ("population", lambda text: avm.TypeSwitch("a", rate=Formula(f"-{text}"))),
    ],
)
def test_a_bad_value_names_formula_and_cell_and_leaves_the_last_step(role, make, threads):
    sim, twin = started(), started()
    for each, text in ((sim, BAD), (twin, "0")):
        each.tissue.fields["late"] = each.tissue.ids == 7
        each.equations.append(avm.Rate("late", "0"))
        getattr(each, role).append(make(text))
        each.threads = threads
    twin.run(10)
    for _ in range(2):
        with pytest.raises(avm.SimulationError, match=r"log\(1 - late.*cell 7\b"):
            sim.run(20)
        assert sim.step == 10
        assert fingerprint(sim.tissue) == fingerprint(twin.tissue)
    sim.tissue.fields["late"] = 0.0
    sim.run(5)


@pytest.mark.parametrize(
    ("role", "term", "words"),
    [
        ("forces", avm.VertexModel(Formula("1 - 8 * t"), 0, 0), "not negative, but is -0.04"),
        ("forces", avm.BoundaryTension(Formula("1 - 8 * t")), 'stiffness "1 - 8 . t" must be'),
        (
            "equations",
            avm.Rate("target_area", "-25"),
            "target_area of cell 0 from.*must stay positive",
        ),
        ("equations", avm.Rate("notch", "1e300 * notch**2"), "must be finite"),
        ("population", avm.Growth(Formula("-200")), "must stay positive"),
        ("population", avm.Division(when="t > 0.05", daughters={"birth_area": "-1"}), "positive"),
        ("population", avm.Death(when="sqrt(-area) > 1"), "but is NaN for cell 0"),
    ],
)
@pytest.mark.parametrize("scheme", ["euler", "heun"])
def test_a_value_out_of_range(role, term, words, scheme):
    sim = started()
    sim.integrator = avm.Brownian(0.01, scheme=scheme)
    getattr(sim, role).append(term)
    with pytest.raises(avm.SimulationError, match=words):
        sim.run(100)
    sim.tissue.validate()
    assert (sim.tissue.target_areas > 0).all()
    assert np.isfinite(sim.tissue.fields["notch"]).all()


def test_a_formula_is_a_value():
    formula = Formula("k * area", k=np.float32(0.5))
    assert repr(formula) == "Formula('k * area', k=0.5)"
    assert pickle.loads(pickle.dumps(formula)) == formula != Formula("k * area", k=1)
    rule = avm.Division(when=formula, daughters={"c": "c / 2"})
    assert eval(repr(rule), vars(avm)) == rule
    assert len({rule, pickle.loads(pickle.dumps(rule))}) == 1


@pytest.mark.parametrize(
    ("role", "term", "words"),
    [
        ("forces", avm.VertexModel(avm.Field("notch"), 0, 0), "area_modulus.*not negative"),
        ("population", avm.Growth(avm.Field("notch")), "would shrink cell"),
    ],
)
def test_a_field_that_an_equation_drives_out_of_range_is_caught_at_that_step(role, term, words):
    sim = started()
    sim.equations = [avm.Rate("notch", "-20000 * (t > 0.095)")]
    getattr(sim, role).append(term)
    with pytest.raises(avm.SimulationError, match=words):
        sim.run(100)
    assert sim.step == 11
