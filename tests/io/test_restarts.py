"""Runs that are killed, terminated or run out of disk end up with the files of an unbroken one."""

import errno
import os
import signal
from multiprocessing import get_context

import numpy as np
import pytest
from failures import no_room_beyond
from support import fingerprint, lively

import avmcore as avm

STEPS = 1500
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def start(folder):
    writers = [
        avm.CheckpointWriter(folder / "run.avm", 100),
        avm.LogWriter(folder / "log.csv", 10),
        avm.VTPWriter(folder / "vtp", 70),
        avm.TrajectoryWriter(folder / "run.gsd", 30),
        avm.SamosDump(folder / "all", 90, "full", ["id", "coordinate"], multi=False),
        avm.SamosDump(folder / "each", 130, "face"),
    ]
    return lively(avm.Tissue.disk(40), writers=writers)


def finish(folder):
    sim = avm.Simulation.load(folder / "run.avm")
    sim.resume()


def results(folder):
    texts = {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.suffix not in (".avm", ".partial")
    }
    frames = [(frame.step, fingerprint(frame)) for frame in avm.read_trajectory(folder / "run.gsd")]
    return texts, frames, fingerprint(avm.Simulation.load(folder / "run.avm").tissue)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    start(folder).run(STEPS)
    return results(folder)


def in_child(function):
    child = get_context("fork").Process(target=function)
    child.start()
    return child


def stopped_at(folder, step, number):
    """A first leg that sends itself a signal at `step`. Returns its exit code."""

    def leg():
        sim = start(folder)
        advance = sim._loop._advance

        def one_step(_):
            sim._loop._batch = 1
            advance(sim)
            if sim.step == step:
                os.kill(os.getpid(), number)

        sim._loop._advance = one_step
        sim.run(STEPS)

    child = in_child(leg)
    child.join()
    return child.exitcode


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_kill_9_at_random_moments(tmp_path, unbroken, seed):
    rng = np.random.default_rng(seed)
    assert stopped_at(tmp_path, 47, signal.SIGKILL) == -signal.SIGKILL
    for lap in range(1000):
        child = in_child(lambda: finish(tmp_path))
        child.join(rng.uniform(0.01, 0.06) * 1.1**lap)
        child.kill()
        child.join()
        assert child.exitcode in (0, -signal.SIGKILL)
        if child.exitcode == 0:
            break
    assert results(tmp_path) == unbroken


def test_sigterm_ends_a_run_with_a_checkpoint(tmp_path, unbroken):
    assert stopped_at(tmp_path, 333, signal.SIGTERM) == 128 + signal.SIGTERM
    assert avm.Simulation.load(tmp_path / "run.avm").step == 333
    finish(tmp_path)
    assert results(tmp_path) == unbroken


@pytest.mark.parametrize("size", [300, 3_000, 9_000, 14_000, 250_000])
@pytest.mark.parametrize("restart", [False, True])
def test_a_full_disk_loses_nothing(tmp_path, unbroken, size, restart):
    sim = start(tmp_path)
    sim.run(1)
    with no_room_beyond(size), pytest.raises(OSError, match="too large") as caught:
        sim.run(STEPS - 1)
    assert caught.value.errno == errno.EFBIG
    if restart:
        sim = avm.Simulation.load(tmp_path / "run.avm")
    sim.run(STEPS - sim.step)
    assert results(tmp_path) == unbroken


def test_a_failed_save_keeps_the_last_checkpoint(tmp_path):
    sim = lively(avm.Tissue.disk(40))
    sim.save(tmp_path / "a.avm")
    sim.run(10)
    with no_room_beyond(2000), pytest.raises(OSError, match="too large"):
        sim.save(tmp_path / "a.avm")
    assert [path.name for path in tmp_path.iterdir()] == ["a.avm"]
    assert avm.Simulation.load(tmp_path / "a.avm").step == 0
