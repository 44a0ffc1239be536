"""Which function the points in a sweep's cache belong to."""

import functools
import linecache
import os
import shutil
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import MappingProxyType

import numpy as np
import pytest
import released
from support import DATA

import avmcore as avm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def run(function, folder, grid=None):
    """The result at the one point, and whether the function was called for it."""
    submitted = []

    class Pool(ThreadPoolExecutor):
        def submit(self, call):
            submitted.append(call)
            return super().submit(call)

    with Pool(1) as pool:
        table = avm.sweep(function, grid or {"x": [10]}, executor=pool, cache=folder)
    return table.y[0], bool(submitted)


def defined(text, filename="<string>", **variables):
    """The `f` of a text. Under another filename it has source, as in a notebook."""
    if filename != "<string>":
        linecache.cache[filename] = len(text), None, text.splitlines(keepends=True), filename
    variables["__name__"] = "__main__"
    exec(compile(text, filename, "exec"), variables)
    return variables["f"]


def capturing(value, read):
    def f(x, seed):
        return {"y": x * read(value)}

    return f


def with_default(k):
    def f(x, seed, k=k):
        return {"y": x * k}

    return f


def with_keyword(k):
    def f(x, seed, *, k=k):
        return {"y": x * k}

    return f


def apply(read, x, seed):
    return {"y": x * read()}


class Model:
    def __init__(self, k):
        self.k, self.lock, self.itself = k, threading.Lock(), self

    def __call__(self, x, seed):
        return {"y": x * self.k}


def of_a_class(value):
    class Local:
        k = value

        def __call__(self, x, seed):
            return {"y": x * self.k}

    return Local()


def decorated(k):
    @functools.wraps(apply)
    def wrapper(x, seed):
        return apply(lambda: k[0], x, seed)

    return wrapper


def on_one_line(k):
    return (lambda x, seed: {"y": x * 2}, lambda x, seed: {"y": x * 3})[k - 2]


def with_fields(k):
    tissue = avm.Tissue.disk(7)
    tissue.fields["k"] = tissue.junction_fields["k"] = k
    return tissue


def long_arrays(k):
    return {"k": np.eye(1, 9999, 5000) * k}


KINDS = {
    "lambdas without source": lambda k: defined(f"f = lambda x, seed: {{'y': x * {k}}}"),
    "functions without source": lambda k: defined(f"def f(x, seed): return {{'y': x * {k}}}"),
    "their globals": lambda k: defined("def f(x, seed): return {'y': x * k}", k=k),
    "their helpers": lambda k: defined(f"g = lambda: {k}\nf = lambda x, seed: {{'y': x * g()}}"),
    "a notebook's loop": lambda k: defined("f = lambda x, seed: {'y': x * k}\n", "<cell>", k=k),
    "lambdas on one line": on_one_line,
    "defaults": with_default,
    "keyword defaults": with_keyword,
    "captured lists": lambda k: capturing([k], sum),
    "captured sets": lambda k: capturing({k}, sum),
    "captured dicts": lambda k: capturing({"k": k}, lambda value: value["k"]),
    "captured arrays": lambda k: capturing(np.eye(1, 9999, 5000) * k, np.sum),
    "captured functions": lambda k: capturing([2, 3], {2: min, 3: max}[k]),
    "captured forces": lambda k: capturing(avm.SelfPropulsion(k), lambda value: value.force),
    "captured tissues": lambda k: capturing(avm.Tissue.disk(k), lambda value: value.n_cells),
    "captured formulas": lambda k: capturing(avm.Formula("k", k=k), lambda f: f.constants["k"]),
    "captured fields": lambda k: capturing(with_fields(k).fields, lambda value: value["k"][0]),
    "captured junction fields": lambda k: capturing(
        with_fields(k).junction_fields, lambda value: value["k"][0]
    ),
    "read-only dicts": lambda k: capturing(
        MappingProxyType(long_arrays(k)), lambda value: value["k"].sum()
    ),
    "views of dicts": lambda k: capturing(long_arrays(k).values(), lambda value: sum(value).sum()),
    "partials of closures": lambda k: functools.partial(apply, lambda: k),
    "callable objects": Model,
    "methods": lambda k: Model(k).__call__,
    "classes": of_a_class,
    "classes of settings": lambda k: defined(
        f"class Settings: k = {k}\nf = lambda x, seed: {{'y': x * Settings.k}}"
    ),
    "decorators": lambda k: decorated((k,)),
    "a library's decorator": lambda k: functools.cache(with_default(k)),
}


@pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
def test_each_function_has_its_own_points(make, tmp_path):
    assert [run(make(k), tmp_path) for k in (2, 3, 2, 3)] == [
        (20, True),
        (30, True),
        (20, False),
        (30, False),
    ]


def test_functions_in_the_grid_are_told_apart(tmp_path):
    def reading(k):
        return {"read": [lambda: k], "x": [10]}

    found = [run(apply, tmp_path, reading(k)) for k in (2, 3, 2)]
    assert found == [(20, True), (30, True), (20, False)]


@pytest.mark.parametrize(
    "make",
    [
        lambda k: avm.Formula("k * area", k=k),
        lambda k: avm.Formula(f"{k} * area"),
        lambda k: avm.SelfPropulsion(avm.Formula("k", k=k)),
        lambda k: avm.JunctionRate("pull", "-pull", noise=f"{k}"),
        lambda k: avm.Death(rate=0.1, when=f"area < {k}"),
        lambda k: avm.Division(0.1, 3, when=f"area > {k}"),
        lambda k: avm.Division(0.1, 3, daughters={"polarity": k}),
        lambda k: avm.ShapeAlignment(1, toward=(1, k)),
    ],
)
def test_formulas_and_later_arguments_in_the_grid_are_told_apart(make, tmp_path):
    def describe(x, seed):
        return {"y": repr(x)}

    found = [run(describe, tmp_path, {"x": [make(k)]}) for k in (2, 3, 2)]
    assert found == [(repr(make(2)), True), (repr(make(3)), True), (repr(make(2)), False)]


def test_parameter_objects_have_the_seeds_of_the_release():
    """A seed is the start of the point's name, by which a cache knows it too."""
    with ThreadPoolExecutor(1) as pool:
        table = avm.sweep(lambda term, seed: {}, {"term": released.parameters()}, executor=pool)
    assert table.seed.tolist() == [
        *(3848795496, 361530993, 2070850511, 2576936262, 1861864417, 3940681412, 3638921728),
        *(581024410, 908676285, 1052127364, 3223381513, 241717258, 357733989, 1039801436),
        *(3514953679, 1788942777, 635323968, 1042781064),
    ]


def test_another_process_finds_the_points(tmp_path):
    script = """
import avmcore as avm, logging, sys
from concurrent.futures import ThreadPoolExecutor
names, log, tissue = set("abcdef"), logging.getLogger("sweep"), avm.Tissue.disk(5)
f = lambda x, seed: log.debug("") or print("ran") or {"y": len(names) + tissue.n_cells}
print(avm.sweep(f, {"x": [1]}, cache=sys.argv[1], executor=ThreadPoolExecutor(1)).y[0])
"""
    command = [sys.executable, "-W", "error::UserWarning", "-c", script, tmp_path]
    outputs = [
        subprocess.check_output(command, text=True, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    ]
    assert outputs == ["ran\n11\n", "11\n"]


CELL = "k = 2\ndef g():\n    return 1 * k\ndef f(x, seed):\n    return {'y': x * g()}\n"


@pytest.mark.parametrize("edit", [("x * g", "x + g"), ("k = 2", "k = 3"), ("1 * k", "5 * k")])
def test_an_edited_function_keeps_its_points_with_a_warning(edit, tmp_path):
    assert run(defined(CELL, "<cell 1>"), tmp_path) == (20, True)
    assert run(defined("\n" + CELL, "<cell 2>"), tmp_path) == (20, False)
    with pytest.warns(UserWarning, match="the function has changed"):
        assert run(defined(CELL.replace(*edit), "<cell 3>"), tmp_path) == (20, False)


def test_a_change_in_place_is_an_edit_unless_it_is_to_a_log(tmp_path):
    calls, settings = [], {"k": 2}

    def f(x, seed):
        calls.append(x)
        return {"y": x * settings["k"]}

    assert [run(f, tmp_path), run(f, tmp_path)] == [(20, True), (20, False)]
    settings["k"] = 3
    with pytest.warns(UserWarning, match="the function has changed"):
        assert run(f, tmp_path) == (20, False)


# The texts that made the caches in `data/`, whether they had source, and what a cache without
# `revision` does with them now: the warning, and whether the point is run again.
STORED = {
    "named": ("def f(x, seed, k=2e0):\n    return {'y': x * k}\n", True, None, False),
    "lambda": ("f = lambda x, seed: {'y': x * 2}\n", True, None, False),
    "partial": (
        "import functools\ndef g(k, x, seed):\n    return {'y': x * k}\n"
        "f = functools.partial(g, 2)\n",
        True,
        None,
        False,
    ),
    "closure": (
        "def make(k):\n    return lambda x, seed: {'y': x * k[0]}\nf = make([2])\n",
        True,
        "did not record all",
        False,
    ),
    "prompt": ("def h(x, seed):\n    return {'y': x * 2}\nf = h\n", False, "did not record", False),
    "prompt lambda": ("f = lambda x, seed: {'y': x + 10}\n", False, "are run again", True),
    "two lambdas": ("g, f = lambda: 0, lambda x, seed: {'y': 2 * x}\n", True, "run again", True),
}


def stored(kind):
    text, has_source = STORED[kind][:2]
    return defined(text, f"<{kind} cell>" if has_source else "<string>")


@pytest.mark.parametrize("kind", STORED)
def test_a_cache_without_revisions(kind, tmp_path):
    message, is_run = STORED[kind][2:]
    shutil.copytree(DATA / "sweep_functions_version_1", tmp_path / "cache")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert run(stored(kind), tmp_path / "cache") == (20, is_run)
    assert [message in str(warning.message) for warning in caught] == [True] * bool(message)


def test_a_cache_with_revisions(tmp_path):
    shutil.copytree(DATA / "sweep_revision_version_1", tmp_path / "cache")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the function has changed")  # under another Python
        assert run(stored("named"), tmp_path / "cache") == (20, False)
