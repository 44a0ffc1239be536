"""Sweeps: seeds, failures, the cache, and a real Dask cluster."""

import functools
import json
import os
import shutil
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support import DATA, active_forces, simulate

import avmcore as avm

GRID = {"p0": [3.6, 3.9], "drive": np.array([0.1, 0.3])}


def measure(p0, drive, seed):
    sim = simulate(avm.Tissue.disk(20, seed=seed), *active_forces(p0, drive), seed=seed)
    sim.run(50)
    return {"energy": sim.energy()}


def in_threads(function, grid, **options):
    with ThreadPoolExecutor(1) as pool:
        return avm.sweep(function, grid, executor=pool, **options)


@pytest.fixture(scope="module")
def table():
    return avm.sweep(measure, GRID, replicas=2)


def test_the_table_is_tidy(table):
    assert list(table) == ["p0", "drive", "replica", "seed", "energy", "error"]
    assert table.p0.tolist() == [3.6] * 4 + [3.9] * 4
    assert table.error.isna().all()
    assert table.seed.is_unique
    assert table.energy[5] == measure(3.9, 0.1, table.seed[5])["energy"]


def test_seeds_depend_on_the_point_alone(table):
    turned = in_threads(measure, {"drive": [0.3, 0.2, 0.1], "p0": [3.9, 3.6]}, replicas=3)
    assert len(turned.merge(table, on=["p0", "drive", "replica", "seed", "energy"])) == 8
    assert in_threads(measure, [{"drive": 0.1, "p0": 3.6}]).seed[0] == table.seed[0]
    assert not set(in_threads(measure, GRID, seed=1).seed) & set(table.seed)


def test_another_executor_gives_the_same(table):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(avm.sweep(measure, GRID, replicas=2, executor=pool), table)


def test_a_failure_costs_only_its_own_row():
    def fragile(x, seed):
        if x == 1:
            avm.SoftCore(-1)
        if x == 2:
            os.kill(os.getpid(), signal.SIGKILL)
        if x == 3:
            sys.exit(3)
        return {4: 1.0, 5: {"x": -1}, 6: {"y": (i for i in "")}}.get(x, {"y": 2 * x, "x": x})

    with pytest.warns(UserWarning, match="6 of 9 points failed"):
        table = avm.sweep(fragile, {"x": range(9)})
    assert table.y.dropna().to_dict() == {0: 0, 7: 14, 8: 16}
    causes = [
        "SoftCore: stiffness",
        "SIGKILL",
        "SystemExit",
        "a dict",
        "already a column",
        "pickle",
    ]
    assert [
        cause for cause, error in zip(causes, table.error[1:7], strict=True) if cause not in error
    ] == []


@pytest.fixture
def threads(monkeypatch):
    """A function that reports its thread settings, none of which the user has set."""
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)

    def report(x, seed):
        time.sleep(0.05)
        limits = {k: os.environ.get(f"{k}_NUM_THREADS") for k in ("OMP", "OPENBLAS", "MKL")}
        return {"ours": avm.available_threads(), "worker": os.getpid(), **limits}

    return report


def test_workers_share_out_the_cores(threads):
    table = avm.sweep(threads, {"x": range(2 * os.cpu_count())})
    assert (set(table.ours), set(table.OPENBLAS)) == ({1}, {"1"})
    assert table.worker.nunique() <= os.cpu_count()
    assert set(in_threads(threads, {"x": [0, 1]}).ours) == {1}


def test_the_users_thread_variables_hold(threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    row = avm.sweep(threads, {"x": [0]}).iloc[0]
    assert (row.ours, row.OMP, row.OPENBLAS, row.MKL) == (1, "1", "1", "3")

    monkeypatch.setenv("OMP_NUM_THREADS", "2,1")
    monkeypatch.setenv("GOTO_NUM_THREADS", "1")
    table = avm.sweep(threads, {"x": range(os.cpu_count())})
    assert (set(table.OMP), table.OPENBLAS.isna().all()) == ({"2,1"}, True)
    before = avm._core.limit_threads(2)
    two = avm.available_threads()  # one, on a single core or without OpenMP
    avm._core.limit_threads(before)
    assert set(table.ours) == set(in_threads(threads, {"x": [0]}).ours) == {two}


def test_a_stopped_sweep_resumes_and_retries_what_failed(tmp_path):
    calls, trouble = [], {1: ValueError, 3: KeyboardInterrupt, 4: KeyboardInterrupt}

    def square(x, seed):
        time.sleep(0.02)
        if x in trouble:
            raise trouble[x]
        calls.append(x)
        return {"y": x * x}

    with pytest.raises(KeyboardInterrupt):
        in_threads(square, {"x": range(5)}, cache=tmp_path)
    trouble.clear()
    with pytest.warns(UserWarning, match="or a variable"):
        assert in_threads(square, {"x": range(5)}, cache=tmp_path).y.tolist() == [0, 1, 4, 9, 16]
    assert calls == [0, 2, 1, 3, 4]


def varied(x, seed):
    return {
        "real": 0.1 * x,
        "odd": [np.inf, None, "é", (1, 2), {3: True}],
        "single": np.float32(0.1),
        "array": np.arange(6).reshape(2, 3),
    }


def test_the_cache_gives_back_what_it_got(tmp_path):
    grid = {"x": [1, 3]}
    first = in_threads(varied, grid, cache=tmp_path)
    pd.testing.assert_frame_equal(avm.sweep(varied, grid, cache=tmp_path), first, check_exact=True)
    path = min(tmp_path.iterdir())
    whole = path.read_bytes()
    for content in (whole[:-9], b"", b"[]", b"\xff"):
        path.write_bytes(content)
        with pytest.warns(UserWarning, match="is damaged"):
            pd.testing.assert_frame_equal(in_threads(varied, grid, cache=tmp_path), first)
    path.write_text(json.dumps(json.loads(whole) | {"version": 2}))
    with pytest.raises(ValueError, match="newer avmcore"):
        in_threads(varied, grid, cache=tmp_path)


def test_cache_version_1(tmp_path):
    def stored(x, force, seed):
        raise AssertionError("the point was not found")

    stored.__qualname__ = "stored"
    shutil.copytree(DATA / "sweep_version_1", tmp_path / "cache")
    with pytest.warns(UserWarning, match="the function has changed"):
        table = in_threads(
            stored, {"x": [3], "force": [avm.SelfPropulsion(0.1)]}, cache=tmp_path / "cache"
        )
    np.testing.assert_equal(table.iloc[0][list(varied(3, 0))].to_dict(), varied(3, 0))


def test_other_functions_do_not_get_each_others_points(tmp_path):
    def scaled(factor, x, seed):
        return {"y": factor * x}

    for factor in (2, 3):
        assert (
            in_threads(functools.partial(scaled, factor), {"x": [1]}, cache=tmp_path).y[0] == factor
        )
    for offset in (5, 6):
        assert in_threads(adding(offset), {"x": [1]}, cache=tmp_path).y[0] == 1 + offset
    assert in_threads(lambda x, seed: {"y": 8}, {"x": [1]}, cache=tmp_path).y[0] == 8
    assert in_threads(lambda x, seed: {"y": 9}, {"x": [1]}, cache=tmp_path).y[0] == 9


def adding(offset):
    def add(x, seed):
        return {"y": x + offset}

    return add


def test_what_cannot_be_kept_is_still_returned(tmp_path):
    with pytest.warns(UserWarning, match="cannot keep a result.*Tissue"):
        table = in_threads(lambda seed: {"tissue": avm.Tissue.disk(3)}, {}, cache=tmp_path)
    assert table.tissue[0].n_cells == 3


def measure_but_die_once(marker, p0, drive, seed):
    if (p0, drive) == (3.9, 0.1) and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return measure(p0, drive, seed)


@pytest.mark.slow
def test_dask_survives_a_killed_worker(table, tmp_path):
    function = functools.partial(measure_but_die_once, tmp_path / "killed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        found = avm.sweep(function, GRID, replicas=2, executor=client, cache=tmp_path / "cache")
    assert (tmp_path / "killed").exists()
    pd.testing.assert_frame_equal(found, table)
    assert len(list((tmp_path / "cache").iterdir())) == 8


@pytest.mark.slow
def test_dask_does_not_run_finished_points_again(tmp_path):
    def die_at_the_last(x, seed):
        with (tmp_path / "calls").open("a") as calls:
            calls.write(f"{x}\n")
        if len((tmp_path / "calls").read_text().split()) == 6:
            while len(list((tmp_path / "cache").glob("*.json"))) < 5:
                time.sleep(0.01)
            time.sleep(0.3)  # for the scheduler to hear that they have arrived
            os.kill(os.getpid(), signal.SIGKILL)
        return {"y": x}

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        found = avm.sweep(
            die_at_the_last, {"x": range(6)}, executor=client, cache=tmp_path / "cache"
        )
    assert found.y.tolist() == list(range(6))
    assert len((tmp_path / "calls").read_text().split()) == 7


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"p0": 3.8}, {}, r"for one, write \[3.8\]"),
        ({"kind": "red"}, {}, "must be a list"),
        ({"p0": []}, {}, "has no values"),
        ({"p0": [1, 1.0]}, {}, "twice"),
        ({"seed": [1, 2]}, {}, "pass replicas="),
        ({"p0": [object()]}, {}, "cannot tell one object"),
        ({"a": range(2000), "b": range(2000)}, {}, "has 4000000"),
        ([3.8], {}, "grid must be"),
        (GRID, {"replicas": 0}, "replicas must be at least 1"),
        (GRID, {"executor": 4}, "executor must be"),
    ],
)
def test_bad_input(grid, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        avm.sweep(measure, grid, **options)


def test_without_pandas_nothing_is_run(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        avm.sweep(pytest.fail, GRID)
