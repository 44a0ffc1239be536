"""Whatever stops a write, the earlier frames stay, and the next run writes that frame."""

import errno
import os
import pickle
import signal

import gsd.hoomd
import pytest
from failures import before_each_line, contents, no_room_beyond
from support import fingerprint, lively

import avmcore as avm
from avmcore.io import checkpoint, file_writer, gsd_file, opening
from avmcore.io.tables import log
from avmcore.io.vtp import series


def tracked(path, steps):
    sim = lively(avm.Tissue.disk(7), writers=[avm.TrajectoryWriter(path, 1)])
    sim.run(steps)
    return sim


def steps_in(path):
    with gsd.hoomd.open(path) as file:
        steps = [frame.configuration.step for frame in file]
    assert [frame.step for frame in avm.read_trajectory(path)] == steps
    return steps


@pytest.mark.parametrize("new_field", [False, True])
def test_a_full_disk_leaves_a_trajectory_as_it_was(tmp_path, new_field):
    """The index outgrows its room twice within these frames."""
    whole, sim = tracked(tmp_path / "whole.gsd", 0), tracked(tmp_path / "a.gsd", 0)
    for step in range(1, 9):
        for each in (whole, sim) * new_field:
            each.tissue.fields[f"from {step}"] = step
        whole.run(1)
        before, after = (tmp_path / "a.gsd").read_bytes(), (tmp_path / "whole.gsd").read_bytes()
        for size in [0, 100, *range(len(before) - 1, len(after), 1499), len(after) - 1]:
            with no_room_beyond(size), pytest.raises(OSError, match="too large"):
                sim.run(step - sim.step)
            assert (tmp_path / "a.gsd").read_bytes() == before
        sim.resume()
        assert (tmp_path / "a.gsd").read_bytes() == after


@pytest.mark.parametrize("opened", [False, True])
def test_resuming_needs_no_room_for_a_copy(tmp_path, opened):
    sim = tracked(tmp_path / "a.gsd", 9)
    sim.save(tmp_path / "a.avm")
    size = (tmp_path / "a.gsd").stat().st_size
    sim.run(20)
    frames = avm.read_trajectory(tmp_path / "a.gsd") if opened else []
    with no_room_beyond(size - 1):
        avm.Simulation.load(tmp_path / "a.avm").run(0)
    assert steps_in(tmp_path / "a.gsd") == list(range(10))
    assert {path.name for path in tmp_path.iterdir()} == {"a.gsd", "a.avm"}
    assert [frame.step for frame in frames[:10]] == list(range(10)) * opened


def test_a_trajectory_is_readable_at_every_moment(tmp_path):
    """Each state is one that a killed process could leave, in writing or in resuming."""
    path = tmp_path / "a.gsd"
    sim = tracked(path, 1)
    sim.save(tmp_path / "a.avm")
    first, states = path.read_bytes(), set()
    with before_each_line(lambda _: states.add(path.read_bytes()), gsd_file):
        sim.run(3)
        sim.tissue.fields["late"] = 1
        sim.run(1)
        avm.Simulation.load(tmp_path / "a.avm").run(0)
    assert len(states) > 12
    for state in states:
        path.write_bytes(state)
        assert steps_in(path) in [list(range(n)) for n in range(2, 7)]
        avm.Simulation.load(tmp_path / "a.avm").run(0)
        assert path.read_bytes() == first


WRITERS = {
    "trajectory": lambda folder: avm.TrajectoryWriter(folder / "a.gsd", 1),
    "vtp": lambda folder: avm.VTPWriter(folder, 1, boundaries=True),
    "log": lambda folder: avm.LogWriter(folder / "a.csv", 1),
    "checkpoint": lambda folder: avm.CheckpointWriter(folder / "a.avm", 1),
    "dumps": lambda folder: avm.SamosDump(folder / "a", 1, "face"),
    "one dump": lambda folder: avm.SamosDump(folder / "a", 1, "face", multi=False),
}


@pytest.mark.parametrize("step", [0, 1])
@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.slow
def test_an_interrupt_at_any_line_of_a_write(tmp_path, kind, step):
    modules = checkpoint, file_writer, opening, gsd_file, log, series
    functions = "write", "_start", "_record", "_append", "append_at", "append_frame", "_commit"
    functions += "replacing", "save"
    tissue, tried = avm.Tissue.disk(4), set()
    lively(tissue.copy(), writers=[WRITERS[kind](tmp_path / "whole")]).run(1)

    def interrupt(frame):
        line = frame.f_code, frame.f_lineno
        if line not in tried and frame.f_code.co_name in functions:
            tried.add(line)
            raise KeyboardInterrupt

    for lap in range(1000):
        folder = tmp_path / str(lap)
        sim = lively(tissue.copy(), writers=[WRITERS[kind](folder)])
        if step:
            sim.run(0)
        try:
            with before_each_line(interrupt, *modules):
                sim.run(step)
            break
        except KeyboardInterrupt:
            pass
        sim.run(1 - sim.step)
        assert contents(folder) == contents(tmp_path / "whole")
        if kind == "checkpoint":
            assert avm.Simulation.load(folder / "a.avm").step == 1
    assert lap > 15


def test_a_disk_that_fails_only_on_syncing(tmp_path, monkeypatch):
    sim = tracked(tmp_path / "a.gsd", 1)
    for good in 0, 1:
        calls = iter([False] * good + [True])

        def sync(_, calls=calls):
            if next(calls, False):
                raise OSError(errno.EIO, "lost")

        monkeypatch.setattr(os, "fsync", sync)
        with pytest.raises(OSError, match="lost"):
            sim.run(2 - sim.step)
        assert steps_in(tmp_path / "a.gsd") == [0, 1]
    sim.run(1)
    assert steps_in(tmp_path / "a.gsd") == [0, 1, 2, 3]


class Steps(avm.Writer):
    def __init__(self, hook):
        super().__init__(2)
        self.hook, self.steps = hook, []

    def write(self, sim):
        self.hook(sim)
        self.steps.append(sim.step)


def failing_once(step, error):
    errors = [error]

    def fail(sim):
        if sim.step == step and errors:
            raise errors.pop()

    return fail


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt, SystemExit, MemoryError, OSError])
@pytest.mark.parametrize("step", [0, 2, 6])
@pytest.mark.parametrize("culprit", ["quantity", "writer", "callback"])
def test_no_exception_skips_a_frame(tmp_path, culprit, step, error):
    hooks = dict.fromkeys(["quantity", "writer", "callback"], id) | {
        culprit: failing_once(step, error)
    }
    before, own, after = avm.Recorder(2), Steps(hooks["writer"]), avm.Recorder(2)
    log = avm.LogWriter(tmp_path / "a.csv", 2, quantities={"q": hooks["quantity"]})
    sim = lively(avm.Tissue.disk(4))
    sim.writers = [before, avm.Callback(hooks["callback"], 2), log, own, after]
    with pytest.raises(error):
        sim.run(6)
    sim.resume()
    rows = [int(line.split(",")[0]) for line in log.path.read_text().splitlines()[1:]]
    assert rows == own.steps == [0, 2, 4, 6]
    assert [frame.step for frame in before] == [frame.step for frame in after] == rows


def test_a_frame_that_failed_is_still_due_in_a_copy(tmp_path, monkeypatch):
    sim = lively(avm.Tissue.disk(4), writers=[avm.Recorder(2)])
    sim.run(1)
    with monkeypatch.context() as patch:
        patch.setattr(avm.Tissue, "copy", lambda _: bytearray(2**62))
        with pytest.raises(MemoryError):
            sim.run(3)
    twin = pickle.loads(pickle.dumps(sim))
    for each in sim, twin:
        each.resume()
        assert [frame.step for frame in each.writers[0]] == [0, 2, 4]
    assert fingerprint(twin.tissue) == fingerprint(sim.tissue)


def test_a_callback_that_ctrl_c_cut_short_is_called_again():
    presses, calls = [2], []

    def stuck(sim):
        for _ in range(presses.pop() if sim.step == 2 and presses else 0):
            signal.raise_signal(signal.SIGINT)
        calls.append(sim.step)

    sim = lively(avm.Tissue.disk(4), writers=[avm.Callback(stuck, 2)])
    with pytest.raises(KeyboardInterrupt):
        sim.run(4)
    sim.resume()
    assert calls == [0, 2, 4]
