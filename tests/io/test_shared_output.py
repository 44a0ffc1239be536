"""Two runs that reach for the same files: one is refused, and the files stay as they are."""

import os
import pickle
import shutil
from multiprocessing import get_context

import meshio
import pytest
from failures import contents
from support import DATA, lively

import avmcore as avm

WRITERS = {
    "trajectory": lambda folder, **kw: avm.TrajectoryWriter(folder / "a.gsd", 2, **kw),
    "vtp": lambda folder, **kw: avm.VTPWriter(folder / "vtp", 2, **kw),
    "log": lambda folder, **kw: avm.LogWriter(folder / "a.csv", 2, **kw),
    "checkpoint": lambda folder, **kw: avm.CheckpointWriter(folder / "auto.avm", 2, **kw),
    "samos log": lambda folder, **kw: avm.SamosLog(folder / "a.log", 2, ["area"], **kw),
    "dumps": lambda folder, **kw: avm.SamosDump(folder / "a", 2, "full", ["coordinate"], **kw),
    "vtp dumps": lambda folder, **kw: avm.SamosDump(folder / "a", 2, "vtp", **kw),
    "one dump": lambda folder, **kw: avm.SamosDump(
        folder / "a", 2, "full", ["coordinate"], multi=False, **kw
    ),
}


@pytest.fixture(params=WRITERS)
def start(request, tmp_path):
    def start(folder=tmp_path, seed=0):
        writers = [WRITERS[request.param](folder, overwrite=True)]
        return lively(avm.Tissue.disk(7), seed=seed, writers=writers)

    return start


@pytest.fixture
def needs_attributes(tmp_path):
    try:
        os.setxattr(tmp_path, "user.test", b"")
    except (OSError, AttributeError):
        pytest.skip("this file system has no extended attributes")


def everything(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_refused(sim, folder, words="not as this run left it"):
    before, step = everything(folder), sim.step
    with pytest.raises(FileExistsError, match=words):
        sim.run(10)
    assert (everything(folder), sim.step) == (before, step)


@pytest.mark.parametrize("attributes", [True, False])
@pytest.mark.parametrize("steps", [2, 4, 8])
def test_a_run_leaves_alone_what_another_has_written_since(
    start, tmp_path, steps, attributes, monkeypatch
):
    if not attributes:
        monkeypatch.delattr(os, "setxattr", raising=False)
    first = start()
    first.run(4)
    first.save(tmp_path / "a.avm")
    start(seed=1).run(steps)
    for sim in first, avm.Simulation.load(tmp_path / "a.avm"), pickle.loads(pickle.dumps(first)):
        assert_refused(sim, tmp_path)


@pytest.mark.parametrize("kind", ["trajectory", "vtp"])
def test_runs_that_differ_only_in_their_junction_fields(kind, tmp_path, monkeypatch):
    monkeypatch.delattr(os, "setxattr", raising=False)

    def start(rate):
        writers = [WRITERS[kind](tmp_path, overwrite=True)]
        sim = lively(avm.Tissue.disk(7), writers=writers, equations=[avm.JunctionRate("m", rate)])
        sim.run(4)
        return sim

    start("1").save(tmp_path / "a.avm")
    avm.Simulation.load(tmp_path / "a.avm").run(2)
    start("2").run(4)
    assert_refused(avm.Simulation.load(tmp_path / "a.avm"), tmp_path)


@pytest.mark.parametrize("attributes", [True, False])
def test_a_script_may_edit_and_remove_its_vtp_frames(tmp_path, attributes, monkeypatch):
    if not attributes:
        monkeypatch.delattr(os, "setxattr", raising=False)

    def add_array(sim):
        path = tmp_path / f"cells_{sim.step:010d}.vtp"
        mesh = meshio.read(path)
        mesh.point_data["x"] = mesh.points[:, 0]
        mesh.write(path)

    sim = lively(
        avm.Tissue.disk(7), writers=[avm.VTPWriter(tmp_path, 2), avm.Callback(add_array, 2)]
    )
    sim.run(4)
    (tmp_path / "cells_0000000004.vtp").unlink()
    sim.run(4)
    frames = sorted(tmp_path.glob("*.vtp"))
    assert [int(path.stem[-10:]) for path in frames] == [0, 2, 6, 8]
    assert all("x" in meshio.read(path).point_data for path in frames)


@pytest.mark.usefixtures("needs_attributes")
def test_even_if_the_two_agree_up_to_the_checkpoint(start, tmp_path):
    first = start()
    first.run(4)
    first.save(tmp_path / "a.avm")
    second = start()
    second.run(4)
    second.forces = [avm.VertexModel(shape_index=3.0)]
    second.run(4)
    assert_refused(avm.Simulation.load(tmp_path / "a.avm"), tmp_path)


@pytest.mark.usefixtures("needs_attributes")
def test_a_run_of_version_1_leaves_a_later_runs_frames_alone(tmp_path):
    folder = shutil.copytree(DATA / "run_version_1", tmp_path / "run")
    writers = [avm.VTPWriter(folder / "vtp", 10, overwrite=True)]
    lively(avm.Tissue.disk(7), writers=writers).run(40)
    assert_refused(avm.Simulation.load(folder / "run.avm", functions={"largest": id}), folder)


@pytest.mark.parametrize("saved_at", [2, 4])
@pytest.mark.parametrize("steps", [2, 6])
def test_a_run_stops_once_a_copy_of_it_has_gone_on(start, tmp_path, saved_at, steps):
    first = start()
    first.run(saved_at)
    copy = pickle.loads(pickle.dumps(first))
    first.run(4 - saved_at)
    copy.seed = 1
    copy.run(steps)
    assert_refused(first, tmp_path)
    copy.run(2)


def test_of_two_copies_the_one_that_writes_first_goes_on(start, tmp_path):
    first = start()
    first.run(4)
    copy = pickle.loads(pickle.dumps(first))
    copy.run(0)
    first.run(2)
    assert_refused(copy, tmp_path)
    first.run(2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_no_other_process_disturbs_a_run_until_it_is_killed(start, tmp_path):
    ours, theirs = get_context("fork").Pipe()
    folder = tmp_path / "run"

    def run():
        sim = start(folder)
        sim.run(2)
        sim.save(folder / "a.avm")
        sim.writers.append(avm.Callback(lambda _: (theirs.send("waiting"), theirs.recv()), 7))
        sim.run(8)

    child = get_context("fork").Process(target=run)
    child.start()
    try:
        assert ours.poll(60)
        assert_refused(avm.Simulation.load(folder / "a.avm"), folder, "right now")
        assert_refused(start(folder, seed=1), folder, "right now")
    finally:
        child.kill()
        child.join()
    avm.Simulation.load(folder / "a.avm").run(8)
    start(tmp_path / "whole").run(10)
    assert contents(folder) == contents(tmp_path / "whole")


@pytest.mark.parametrize("copy", [shutil.copy2, shutil.copyfile])
def test_a_copied_folder_goes_its_own_way(start, tmp_path, copy):
    sim = start(tmp_path / "old")
    sim.run(4)
    sim.save(tmp_path / "old" / "a.avm")
    sim.run(4)
    shutil.copytree(tmp_path / "old", tmp_path / "new", copy_function=copy)
    before = everything(tmp_path / "old")
    avm.Simulation.load(tmp_path / "new" / "a.avm").run(6)
    assert everything(tmp_path / "old") == before
    sim.run(2)
    assert contents(tmp_path / "new") == contents(tmp_path / "old")


def test_a_checkpoint_that_was_moved_alone_finds_its_output(start, tmp_path):
    sim = start(tmp_path / "run")
    sim.run(4)
    sim.save(tmp_path / "run" / "a.avm")
    sim.run(4)
    (tmp_path / "kept").mkdir()
    avm.Simulation.load((tmp_path / "run" / "a.avm").rename(tmp_path / "kept" / "a.avm")).run(6)
    start(tmp_path / "whole").run(10)
    assert contents(tmp_path / "run") == contents(tmp_path / "whole")
    assert [path.name for path in (tmp_path / "kept").iterdir()] == ["a.avm"]


def test_a_file_missing_from_a_copied_folder_is_begun_anew_there(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    sim = lively(avm.Tissue.disk(7), writers=[WRITERS[kind](old) for kind in ("log", "trajectory")])
    sim.run(2)
    sim.save(old / "a.avm")
    sim.run(4)
    shutil.copytree(old, new, ignore=shutil.ignore_patterns("*.gsd"))
    before = everything(old)
    avm.Simulation.load(new / "a.avm").run(2)
    assert everything(old) == before
    assert list(avm.read_trajectory(new / "a.gsd").steps) == [4]


def test_files_that_were_only_touched_are_still_the_runs_own(start, tmp_path):
    sim = start(tmp_path / "run")
    sim.run(4)
    for path in (tmp_path / "run").rglob("*"):
        os.utime(path, (0, 0))
    sim.run(4)
    start(tmp_path / "whole").run(8)
    assert contents(tmp_path / "run") == contents(tmp_path / "whole")


@pytest.mark.parametrize("kind", ["trajectory", "log", "samos log", "one dump"])
def test_resuming_onto_a_file_that_was_cut_off(tmp_path, kind):
    sim = lively(avm.Tissue.disk(7), writers=[WRITERS[kind](tmp_path)])
    path = sim.writers[0].path
    sim.run(4)
    sim.save(tmp_path / "a.avm")
    needed = path.stat().st_size
    sim.run(8)
    whole = path.read_bytes()
    for size in {*range(0, len(whole), len(whole) // 20), needed - 1, needed}:
        path.write_bytes(whole[:size])
        if size < needed:
            assert_refused(avm.Simulation.load(tmp_path / "a.avm"), tmp_path, "cut off")
        else:
            avm.Simulation.load(tmp_path / "a.avm").run(8)
            assert path.read_bytes() == whole


def test_saving_by_hand_does_not_upset_the_checkpoint_writer(tmp_path):
    sim = lively(avm.Tissue.disk(7), writers=[WRITERS["checkpoint"](tmp_path)])
    for _ in range(3):
        sim.run(3)
        sim.save(tmp_path / "auto.avm")
    avm.Simulation.load(tmp_path / "auto.avm").run(1)
    assert_refused(sim, tmp_path)


def test_two_writers_of_one_run_do_not_share_frames(tmp_path):
    writers = [avm.VTPWriter(tmp_path, 2), avm.SamosDump(tmp_path / "cells", 2, "vtp")]
    with pytest.raises(FileExistsError, match="cells_0000000000.vtp"):
        lively(avm.Tissue.disk(7), writers=writers).run(2)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_writer_goes_on_where_a_subclass_of_it_began(kind, tmp_path):
    for name in "plain", "mixed":
        first = WRITERS[kind](tmp_path / name)
        if name == "mixed":
            first.__class__ = type("Mine", (type(first),), {})
        sim = lively(avm.Tissue.disk(7), writers=[first])
        sim.run(2)
        sim.writers = [WRITERS[kind](tmp_path / name)]
        sim.run(2)
    if kind == "checkpoint":
        assert avm.Simulation.load(tmp_path / "mixed" / "auto.avm").step == 4
    else:
        assert contents(tmp_path / "mixed") == contents(tmp_path / "plain")


@pytest.mark.parametrize(("kind", "ending"), [("log", "csv"), ("samos log", "log")])
def test_a_log_leaves_alone_a_file_that_is_named_like_a_frame(kind, ending, tmp_path):
    other = tmp_path / f"a_0000000002.{ending}"
    other.write_text("someone else's")
    os.utime(other, (1, 1))
    sim = lively(avm.Tissue.disk(7), writers=[WRITERS[kind](tmp_path)])
    sim.run(2)
    (tmp_path / f"a.{ending}").unlink()
    sim.run(2)
    assert other.stat().st_mtime == 1


def test_a_refused_run_leaves_no_folder(tmp_path):
    (tmp_path / "a.csv").write_text("earlier")
    writers = [WRITERS["vtp"](tmp_path / "deep"), WRITERS["log"](tmp_path)]
    assert_refused(lively(avm.Tissue.disk(7), writers=writers), tmp_path, "earlier run")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_processes_that_save_to_one_path_leave_a_whole_checkpoint(tmp_path):
    def save(n):
        sim = lively(avm.Tissue.disk(n))
        for _ in range(30):
            sim.save(tmp_path / "a.avm")
            assert avm.Simulation.load(tmp_path / "a.avm").tissue.n_cells in (7, 70)

    children = [get_context("fork").Process(target=save, args=(n,)) for n in (7, 70)]
    for child in children:
        child.start()
    for child in children:
        child.join()
    assert [child.exitcode for child in children] == [0, 0]
