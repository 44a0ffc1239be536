"""GSD trajectories, read by avmcore and by the gsd package."""

import gsd.hoomd
import numpy as np
import pytest
from PIL import Image
from support import fingerprint, lively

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
    for content in (b"", b"text" * 100, whole[:300], whole[: len(whole) // 2]):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="a.gsd is damaged"):
            list(avm.read_trajectory(path))
    with gsd.hoomd.open(path, "w") as file:
        file.append(gsd.hoomd.Frame())
    with pytest.raises(ValueError, match="written by gsd.hoomd"):
        avm.read_trajectory(path)
