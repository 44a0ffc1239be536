"""What version 0.1.0 wrote still opens, and its runs go on in their old files."""

import csv
import pickle
import shutil
from pathlib import Path
from xml.etree import ElementTree

import gsd.fl
import gsd.hoomd
import meshio
import numpy as np
import pytest
import released
from support import DATA, fingerprint

import avmcore as avm

OLD = DATA / "run_version_1"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(OLD, tmp_path / "run")


def unpickle(folder, name):
    """Pickles hold absolute paths; these are turned to `folder`."""

    def moved(*parts):
        return folder / Path(*parts).relative_to("/tmp/run")

    class Unpickler(pickle.Unpickler):
        def find_class(self, module, name):
            if name == "GSDFile":
                return lambda path, *rest: gsd.fl.GSDFile(str(moved(path)), *rest)
            if name == "PosixPath":
                return moved
            if np.__version__.startswith("1."):  # the pickles were made with NumPy 2
                module = module.replace("numpy._core", "numpy.core")
            return super().find_class("released" if module == "__main__" else module, name)

    with (folder / f"{name}.pickle").open("rb") as file:
        return Unpickler(file).load()


def load(folder):
    return avm.Simulation.load(folder / "run.avm", functions={"largest": released.largest})


def table(path):
    with path.open(newline="") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, float).T, strict=True))


@pytest.mark.parametrize("source", ["checkpoint", "pickle", "checkpoint, twice"])
def test_a_run_goes_on_in_its_old_files(folder, source):
    if source == "checkpoint, twice":
        load(folder).run(25)
        shutil.copy(OLD / "run.avm", folder)
    sim = unpickle(folder, "simulation") if source == "pickle" else load(folder)
    sim.run(25)
    sim = load(folder)
    assert sim.step == 40
    sim.run(10)

    frames = avm.read_trajectory(folder / "run.gsd")
    before = avm.read_trajectory(OLD / "run.gsd")
    assert list(frames.steps) == [0, 10, 20, 30, 40, 50]
    assert list(map(fingerprint, frames[:3])) == list(map(fingerprint, before[:3]))
    np.testing.assert_allclose(frames[3].positions, before[3].positions, atol=1e-9)
    assert fingerprint(frames[-1]) == fingerprint(sim.tissue)
    with gsd.hoomd.open(folder / "run.gsd") as file:
        for theirs, ours in zip(file, frames, strict=True):
            np.testing.assert_array_equal(theirs.log["particles/area"], ours.areas)

    entries = ElementTree.parse(folder / "vtp" / "tissue.pvd").iter("DataSet")
    for entry, frame in zip(entries, frames, strict=True):
        areas = np.concatenate(meshio.read(folder / "vtp" / entry.get("file")).cell_data["area"])
        assert sorted(areas) == sorted(frame.areas)

    for name, own in [("log.csv", ["largest"]), ("names.csv", ["energy", "flip"])]:
        log, old = table(folder / name), table(OLD / name)
        assert list(log) == list(old)
        assert list(log["step"]) == list(range(0, 51, 5))
        for column in old.keys() - {"t1"}:
            np.testing.assert_allclose(log[column][:8], old[column], atol=1e-9)
        for column in own:
            assert list(log[column][::2]) == [frame.areas.max() for frame in frames]

    assert list(np.loadtxt(folder / "samos.log")[:, 0]) == list(range(0, 51, 5))
    assert (np.loadtxt(folder / "all.dat")[:, 0] == 0).sum() == 6
    assert sorted(int(path.stem[5:]) for path in folder.glob("each_*.fc")) == list(frames.steps)


def test_resuming_removes_what_came_after_the_checkpoint(folder):
    load(folder).run(0)
    assert list(avm.read_trajectory(folder / "run.gsd").steps) == [0, 10, 20]
    assert list(table(folder / "log.csv")["step"]) == [0, 5, 10, 15, 20]
    assert not list(folder.rglob("*_0000000030.*"))


def test_pickles(folder):
    saved = load(folder)
    tissue, sim = unpickle(folder, "tissue"), unpickle(folder, "simulation")
    assert fingerprint(tissue) == fingerprint(sim.tissue) == fingerprint(saved.tissue)
    assert (tissue.step, sim.step, sim.forces) == (20, 20, saved.forces)
    assert [frame.step for frame in sim.writers[-1]] == [0, 20]
    assert unpickle(folder, "parameters") == released.parameters()
    assert fingerprint(unpickle(folder, "trajectory")[1]) == fingerprint(tissue)

    writers = unpickle(folder, "writers")
    assert list(map(repr, writers[:-1])) == list(map(repr, released.start(folder).writers))
    shutil.rmtree(folder)
    saved = released.start(folder)
    saved.writers = writers
    saved.run(10)
    assert list(avm.read_trajectory(folder / "run.gsd").steps) == [0, 10]
    assert list(table(folder / "log.csv")["step"]) == [0, 5, 10]


def test_pickled_results(folder):
    results = unpickle(folder, "results")
    assert list(map(type, results)) == list(map(type, released.results()))
    junctions, tessellation, triangulation, curve, event, minimum, script, error = results
    assert junctions.ids.shape == (3 * 17, 2)
    assert len(tessellation.offsets) - 1 == len(triangulation.points) == 17
    assert len(curve[0]) == len(curve[1]) > 0
    assert (event.kind, event.step, event.ids) == ("division", 2, (0, 16, 17))
    assert (minimum.converged, minimum.steps) == (False, 1)
    assert (script.run(), script.notes, str(error)) == (7, ["a note"], "a message")
