"""Displacements in a strained box leave out what the strain itself did."""

import numpy as np
import pytest
from support import DATA, simulate

import avmcore as avm
from avmcore.analysis import mean_squared_displacement, relaxation_time

D = 0.001


def diffusing(strain, every, n=1000, **options):
    frames = avm.Recorder(every)
    integrator = avm.Brownian(0.1, diffusion=D)
    tissue = avm.Tissue.periodic(n)
    return frames, simulate(
        tissue, integrator=integrator, strain=strain, writers=[frames], **options
    )


@pytest.mark.parametrize("every", [50, 1000])
@pytest.mark.parametrize("strain", [(0.1, 0, 0), (0, 0.008, -0.008), (-0.05, 0.005, 0.005)])
def test_free_cells_diffuse_at_any_strain_and_frame_rate(strain, every):
    frames, sim = diffusing(avm.BoxStrain(*strain), every)
    sim.run(until=100)
    times, msd = mean_squared_displacement(frames)
    np.testing.assert_allclose(msd, 4 * D * times, rtol=0.1)


def test_the_strain_changes_no_measure_of_free_cells():
    """The same seed gives the same kicks. Each is sheared only within its own step."""
    taus = []
    for strain in (None, avm.BoxStrain(0.1)):
        frames, sim = diffusing(strain, 20, n=200)
        sim.run(until=60)
        taus.append(relaxation_time(frames))
    assert taus[1] == pytest.approx(taus[0], rel=1e-6)


def test_a_strain_that_is_undone_between_frames_leaves_no_trace():
    frames, sim = diffusing(avm.BoxStrain(0.2), 1000)
    sim.run(500)
    sim.tissue.box = (*sim.tissue.box[:2], sim.tissue.box[2] + 0.25)
    sim.strain = avm.BoxStrain(-0.205)
    sim.run(500)
    assert sim.tissue.box[2] == pytest.approx(0, abs=1e-9)
    assert mean_squared_displacement(frames).y[-1] == pytest.approx(4 * D * 100, rel=0.1)


def test_paths_outlast_divisions_deaths_and_files(tmp_path):
    _, sim = diffusing(avm.BoxStrain(0.1), 100, population=[avm.Death(rate=0.001)])
    sim.writers.append(avm.TrajectoryWriter(tmp_path / "run.gsd", 100))
    sim.run(450)
    sim.divide(sim.tissue.ids[::10])
    sim.save(tmp_path / "run.avm")
    avm.Simulation.load(tmp_path / "run.avm").run(550)
    times, msd = mean_squared_displacement(avm.read_trajectory(tmp_path / "run.gsd"))
    np.testing.assert_allclose(msd, 4 * D * times, rtol=0.1)


def test_frames_of_version_1_are_followed_from_one_to_the_next():
    frames = avm.read_trajectory(DATA / "sheared_version_1.gsd")
    assert np.isnan(frames[-1].affine_displacements).all()
    # The file holds diffusing(avm.BoxStrain(0.1), 50, n=30) up to t = 50, a strain of 5.
    exact, sim = diffusing(avm.BoxStrain(0.1), 50, n=30)
    sim.run(until=50)
    np.testing.assert_allclose(
        mean_squared_displacement(frames).y, mean_squared_displacement(exact).y, rtol=0.05
    )
