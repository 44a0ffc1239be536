"""Parameter objects: frozen, printable and checked."""

import dataclasses
import pickle

import numpy as np
import pytest
from support import circle, simulate

import avmcore as avm

OBJECTS = [
    avm.VertexModel(np.float32(2), {"a": 1}, avm.Field("f"), pair_tension={("a", "boundary"): -1}),
    avm.SoftCore(),
    avm.BoundaryTension(1),
    avm.BoundaryBending(np.int64(1)),
    avm.SelfPropulsion(0.1),
    avm.BoundaryPull(-1),
    avm.Wall(circle(3, 5), side="outside"),
    avm.ExternalForce(np.array([1, 2])),
    avm.PolarAlignment(1),
    avm.VelocityAlignment(1, normalize=False),
    avm.FieldAlignment(1, [0, 2]),
    avm.Growth(0.1),
    avm.Division(0.1, 2.8, axis="random"),
    avm.Death(age=3),
    avm.Brownian(0.01, scheme="heun"),
    avm.BoxStrain(0.1),
]


@pytest.mark.parametrize("item", OBJECTS, ids=lambda item: type(item).__name__)
def test_frozen_and_reproduced_by_repr_and_pickle(item):
    assert eval(repr(item), vars(avm)) == item == pickle.loads(pickle.dumps(item))
    assert hash(item) == hash(dataclasses.replace(item))
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(item, dataclasses.fields(item)[0].name, 1)


def test_a_dict_is_copied_and_frozen():
    rates = {"a": 1}
    growth = avm.Growth(rates)
    rates["a"] = 2
    assert growth.rate == {"a": 1}
    with pytest.raises(TypeError, match="frozen"):
        growth.rate["a"] = 2


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: avm.VertexModel(-1, tension=0), ValueError, "area_modulus.*not negative.*-1"),
        (lambda: avm.VertexModel(1, {"a": -2}, 0), ValueError, "perimeter_modulus of the type 'a'"),
        (lambda: avm.VertexModel(tension=np.nan), ValueError, "tension must be finite"),
        (lambda: avm.VertexModel(), ValueError, "needs tension or shape_index"),
        (lambda: avm.VertexModel(tension=1, shape_index=4), ValueError, "not both"),
        (
            lambda: avm.VertexModel(shape_index=4, pair_tension={("a", "b"): 1}),
            ValueError,
            "goes with tension",
        ),
        (lambda: avm.VertexModel(pair_tension={("a", "b"): 1, ("b", "a"): 2}), ValueError, "twice"),
        (lambda: avm.VertexModel(pair_tension={"ab": 1}), TypeError, "must be like"),
        (lambda: avm.VertexModel(tension=np.ones(4)), TypeError, "Field"),
        (lambda: avm.SoftCore(radius=-1), ValueError, "radius"),
        (lambda: avm.BoundaryTension("1"), TypeError, "stiffness must be a number"),
        (lambda: avm.BoundaryBending(-1), ValueError, "stiffness"),
        (lambda: avm.SelfPropulsion({"boundary": 1}), ValueError, "cells only"),
        (lambda: avm.Wall([(0, 0), (1, 1), (1, 0), (0, 1)]), ValueError, "crosses itself"),
        (lambda: avm.ExternalForce(3), TypeError, r"\(fx, fy\)"),
        (lambda: avm.FieldAlignment(1, (0, 0)), ValueError, "direction"),
        (lambda: avm.Brownian(-0.01), ValueError, "dt must be positive.*-0.01"),
        (lambda: avm.Brownian(0), ValueError, "dt must be positive"),
        (lambda: avm.Brownian(0.1, friction=0), ValueError, "friction"),
        (lambda: avm.Brownian(0.1, diffusion=-1), ValueError, "diffusion"),
        (lambda: avm.Brownian(0.1, scheme="rk4"), ValueError, "euler.*heun.*rk4"),
        (lambda: avm.Division(1, 1, every=0), ValueError, "every"),
        (lambda: avm.Death(), ValueError, "at least one"),
    ],
)
def test_bad_values_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    ("force", "words"),
    [
        (
            avm.VertexModel(tension=1, pair_tension={("rde", "blue"): 1}),
            "pair_tension names the type 'rde', but this tissue has 'blue' and 'red'",
        ),
        (avm.VertexModel(pair_tension={("red", "blue"): 1}), "no value for"),
        (avm.SelfPropulsion({"red": 1, "blue": 1, "green": 1}), "names the type 'green'"),
        (avm.SelfPropulsion({"red": 1}), "no value for the type 'blue'"),
        (avm.SelfPropulsion(avm.Field("missing")), "names the field 'missing'"),
        (avm.VertexModel(avm.Field("f"), tension=1), "area_modulus of cell 3, from the field 'f'"),
    ],
)
def test_parameters_that_do_not_fit_the_tissue(force, words):
    tissue = avm.Tissue.disk(10, types={"red": 0.5, "blue": 0.5})
    tissue.fields["f"] = np.where(tissue.ids == 3, -1, 1)
    with pytest.raises(ValueError, match=words):
        simulate(tissue, force)


def test_a_type_may_be_named_before_a_cell_has_it():
    tissue = avm.Tissue.disk(4, types="stem")
    tissue.add_type("motile")
    sim = simulate(tissue, avm.SelfPropulsion({"stem": 0, "motile": 2}))
    tissue.types = ["stem", "motile", "stem", "stem"]
    np.testing.assert_allclose(np.hypot(*sim.cell_forces().T), [0, 2, 0, 0])
