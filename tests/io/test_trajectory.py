"""GSD trajectories, read by avmcore and by the gsd package."""

import os
import pickle
import shutil
import warnings

import gsd.fl
import gsd.hoomd
import numpy as np
import pytest
from PIL import Image
from support import DATA, fingerprint, lively

import avmcore as avm


@pytest.fixture(params=["disk", "periodic"])
def run(request, tmp_path):
    options = {"shear": 0.2} if request.param == "periodic" else {}
    tissue = getattr(avm.Tissue, request.param)(60, types={"é": 0.5, "b": 0.5}, **options)
    tissue.fields["a/b <c>"] = np.arange(60)
    frames = avm.Recorder(100)
    lively(tissue, writers=[frames, avm.TrajectoryWriter(tmp_path / "a.gsd", 100)]).run(600)
    assert len({frame.n_cells for frame in frames}) > 2
    return frames, tmp_path / "a.gsd"


def test_frames_come_back_to_the_bit(run):
    frames, path = run
    with avm.read_trajectory(path) as trajectory:
        assert list(map(fingerprint, trajectory)) == list(map(fingerprint, frames))
        assert list(trajectory.steps) == list(range(0, 601, 100))
        assert list(trajectory[1::2].times) == [1, 3, 5]
        assert list(trajectory[::-1].at_step(400).fields["a/b <c>"]) == list(
            frames[4].fields["a/b <c>"]
        )
        with pytest.raises(ValueError, match=r"no frame at step 450.*\[400, 500\]"):
            trajectory.at_step(450)
        table = trajectory.to_dataframe()
    assert list(table.groupby("step").size()) == [frame.n_cells for frame in frames]
    assert list(table.query("time == 6").id) == list(frames[-1].ids)


def test_gsd_reads_the_hoomd_schema(run):
    frames, path = run
    with gsd.hoomd.open(path) as file:
        for theirs, ours in zip(file, frames, strict=True):
            theirs.validate()
            particles, (lx, ly, _, shear, *_) = theirs.particles, theirs.configuration.box
            assert (theirs.configuration.step, theirs.configuration.dimensions) == (ours.step, 2)
            assert [particles.types[code] for code in particles.typeid] == list(ours.types)
            np.testing.assert_array_equal(theirs.log["particles/id"], ours.ids)
            np.testing.assert_array_equal(theirs.log["particles/area"], ours.areas)
            sides = np.array([[lx, 0], [shear * ly, ly]])
            assert np.abs(particles.position[:, :2] @ np.linalg.inv(sides)).max() <= 0.5
            unwrapped = particles.position[:, :2] + particles.image[:, :2] @ sides
            np.testing.assert_allclose(
                unwrapped + (sides.sum(axis=0) / 2 if ours.box else 0),
                ours.unwrapped_positions,
                atol=1e-4,
            )


def test_analysis_and_pictures_take_a_trajectory(run, tmp_path):
    frames, path = run
    trajectory = avm.read_trajectory(path)
    for measure in (
        avm.analysis.mean_squared_displacement,
        avm.analysis.mixing_index,
        avm.analysis.neighbor_distribution,
    ):
        np.testing.assert_array_equal(measure(trajectory), measure(frames))
    assert len(avm.plot(trajectory).collections[0].get_paths()) == frames[-1].n_cells
    assert Image.open(avm.animate(trajectory[:2], tmp_path / "a.gif", dpi=30)).n_frames == 2


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "a.gsd"
    lively(avm.Tissue.disk(30), writers=[avm.TrajectoryWriter(path, 10)]).run(30)
    whole = path.read_bytes()
    for content in (b"", b"text" * 100, whole[:300], whole[:6000]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="a.gsd is damaged"):
            list(avm.read_trajectory(path))
    with gsd.hoomd.open(path, "w") as file:
        file.append(gsd.hoomd.Frame())
    with pytest.raises(ValueError, match="written by gsd.hoomd"):
        avm.read_trajectory(path)


def changing_fields(path, n_fields=1):
    """Fields come, go and come again, while the number of cells changes."""

    def change(sim):
        fields = sim.tissue.fields
        if sim.step in (2, 9):
            fields.update({f"late {i} with a long name": sim.step + i for i in range(n_fields)})
        if sim.step == 4:
            del fields["early"]
        if sim.step == 6:
            fields.clear()
        if sim.step in (1, 3, 5, 7):
            sim.divide(sim.tissue.ids[:1])

    tissue = avm.Tissue.disk(7)
    tissue.fields["early"] = np.arange(7)
    writers = [avm.Callback(change, 1), avm.TrajectoryWriter(path, 1), avm.Recorder(1)]
    return lively(tissue, writers=writers), {"change": change}


def assert_gsd_reads(path, frames):
    names = {name for frame in frames for name in frame.fields}
    with gsd.hoomd.open(path) as file:
        for theirs, ours in zip(file, frames, strict=True):
            assert len(theirs.log) == 9 + len(names)
            for name in names:
                expected = ours.fields.get(name, np.full(ours.n_cells, np.nan))
                np.testing.assert_array_equal(theirs.log[f"particles/{name}"], expected)
    log = gsd.hoomd.read_log(path, scalar_only=True)
    assert list(log["log/time"]) == [frame.time for frame in frames]


@pytest.mark.parametrize("n_fields", [1, 120])
def test_a_field_is_nan_in_frames_that_lack_it(tmp_path, n_fields):
    sim, _ = changing_fields(tmp_path / "a.gsd", n_fields)
    sim.run(11)
    frames = sim.writers[-1]
    assert_gsd_reads(tmp_path / "a.gsd", frames)
    for read, frame in zip(avm.read_trajectory(tmp_path / "a.gsd"), frames, strict=True):
        np.testing.assert_equal(dict(read.fields), dict(frame.fields))


def test_read_log_gives_a_late_field_while_the_cells_stay(tmp_path):
    sim = lively(avm.Tissue.disk(7), writers=[avm.TrajectoryWriter(tmp_path / "a.gsd", 1)])
    sim.run(1)
    sim.tissue.fields["late"] = 2
    sim.run(1)
    del sim.tissue.fields["late"]
    sim.run(1)
    late = gsd.hoomd.read_log(tmp_path / "a.gsd")["log/particles/late"]
    np.testing.assert_array_equal(late, [[value] * 7 for value in (np.nan, np.nan, 2, np.nan)])


def test_resuming_gives_back_the_very_file_of_that_time(tmp_path):
    path = tmp_path / "a.gsd"
    sim, functions = changing_fields(path, 30)
    files = []
    for step in range(12):
        sim.run(min(step, 1))
        sim.save(tmp_path / f"{step}.avm")
        files.append(path.read_bytes())
    for step, expected in enumerate(files):
        resumed = avm.Simulation.load(tmp_path / f"{step}.avm", functions=functions)
        resumed.run(0)
        assert path.read_bytes() == expected
        resumed.run(11 - step)
        assert path.read_bytes() == files[-1]


def test_an_open_trajectory_keeps_its_frames_through_a_resume(tmp_path):
    sim = lively(avm.Tissue.disk(7), writers=[avm.TrajectoryWriter(tmp_path / "a.gsd", 1)])
    sim.run(2)
    twin = pickle.loads(pickle.dumps(sim))
    sim.run(8)
    opened = avm.read_trajectory(tmp_path / "a.gsd")
    twin.seed = 1
    twin.run(8)
    assert fingerprint(opened[-1]) == fingerprint(sim.tissue)
    again = pickle.loads(pickle.dumps(avm.read_trajectory(tmp_path / "a.gsd")))
    assert fingerprint(again[-1]) == fingerprint(twin.tissue) != fingerprint(sim.tissue)


def readable_frames(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frames = avm.read_trajectory(path)
        except ValueError:
            return []
    assert [w.category for w in caught if "cut off" in str(w.message)] == [UserWarning]
    return frames


def test_a_file_that_was_cut_off_opens_up_to_its_last_whole_frame(tmp_path):
    path = tmp_path / "a.gsd"
    sim, _ = changing_fields(path, 30)
    ends = []
    for step in range(12):
        sim.run(min(step, 1))
        ends.append(path.stat().st_size)
    expected = list(map(fingerprint, sim.writers[-1]))
    for size in sorted({*range(0, ends[-1], 499), *ends[:-1], *(end - 1 for end in ends)})[::-1]:
        os.truncate(path, size)
        frames = readable_frames(path)
        assert len(frames) == sum(end <= size for end in ends)
        assert not frames or fingerprint(frames[-1]) == expected[len(frames) - 1]


@pytest.mark.slow
def test_a_file_of_version_1_that_was_cut_off(tmp_path):
    """There, the index has moved behind the last frame."""
    path = shutil.copy(DATA / "run_version_1" / "run.gsd", tmp_path / "a.gsd")
    expected = list(map(fingerprint, avm.read_trajectory(path)))
    counts = []
    for size in range(path.stat().st_size - 1, 0, -97):
        os.truncate(path, size)
        frames = readable_frames(path)
        assert list(map(fingerprint, frames)) == expected[: len(frames)]
        counts.append(len(frames))
    assert counts == sorted(counts, reverse=True)
    assert set(counts) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize("n_fields", [30, 120])
@pytest.mark.slow
def test_a_file_laid_out_by_the_gsd_package(tmp_path, n_fields):
    """As in version 1: the index and the names move at other times, and behind a frame's data."""
    path = tmp_path / "a.gsd"
    sim, functions = changing_fields(path, n_fields)
    for step in range(5):
        sim.run(min(step, 1))
        sim.save(tmp_path / f"{step}.avm")
    frames, ends = sim.writers[-1], []
    with gsd.fl.open(str(path.rename(tmp_path / "ours.gsd")), "r") as ours:
        for frame in frames:
            mode = "r+" if frame.step else "w"
            with gsd.fl.open(str(path), mode, "avmcore", "hoomd", [1, 4]) as theirs:
                for name in ours.find_matching_chunk_names(""):
                    is_filler = "late" in name and frame.step < 2
                    if ours.chunk_exists(frame.step, name) and not is_filler:
                        theirs.write_chunk(name, ours.read_chunk(frame.step, name))
                theirs.end_frame()
            ends.append(path.stat().st_size)
    whole = path.read_bytes()

    for size in range(len(whole) - 1, 0, -701):
        os.truncate(path, size)
        read = readable_frames(path)
        assert len(read) - sum(end <= size for end in ends) in (0, 1)
        assert not read or fingerprint(read[-1]) == fingerprint(frames[len(read) - 1])
    for step in range(5):
        path.write_bytes(whole)
        resumed = avm.Simulation.load(tmp_path / f"{step}.avm", functions=functions)
        resumed.tissue.fields["new"] = 1
        resumed.run(1)
        with avm.read_trajectory(path) as read:
            assert list(map(fingerprint, read[:-1])) == list(map(fingerprint, frames[: step + 1]))
            assert_gsd_reads(path, list(read))
