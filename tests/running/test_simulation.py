"""The run loop."""

import _thread
import threading

import numpy as np
import pytest
from support import active_forces, fingerprint, lively, simulate

import avmcore as avm


def test_callbacks_get_each_due_step_once():
    threes, fives = [], []
    writers = [
        avm.Callback(lambda s: threes.append(s.step), 3),
        avm.Callback(lambda s: fives.append(s.step), 5),
    ]
    sim = simulate(avm.Tissue.disk(5), writers=writers)
    for steps in (0, 3, 0, 4, 8):
        sim.run(steps)
    assert (threes, fives) == ([0, 3, 6, 9, 12, 15], [0, 5, 10, 15])


def test_until_lands_on_the_step_and_time_does_not_drift():
    sim = simulate(avm.Tissue.disk(1), dt=0.1)
    for k in range(1, 40):
        sim.run(until=0.3 * k)
        assert sim.step == 3 * k
    sim.run(until=5000)
    assert (sim.step, sim.time, sim.tissue.time) == (50_000, 5000.0, 5000.0)


def test_a_callback_may_change_dt_forces_and_writers_and_stop_the_run():
    def halve(sim):
        if sim.step == 10:
            sim.integrator = avm.Brownian(0.05)
            sim.forces.append(avm.ExternalForce((1e-3, 0)))
            sim.writers = [avm.Callback(lambda s: s.step == 50 and s.stop(), 1)]

    sim = simulate(avm.Tissue.disk(5), dt=0.1, writers=[avm.Callback(halve, 10)])
    sim.run(until=2.0)
    assert (sim.step, sim.time) == (30, 2.0)
    np.testing.assert_allclose(sim.tissue.velocities, [(1e-3, 0)] * 5)
    sim.run(1000)
    assert sim.step == 50


def test_a_refused_assignment_keeps_the_old_terms():
    sim = simulate(avm.Tissue.disk(5), *active_forces())
    energy = sim.energy()
    with pytest.raises(ValueError, match="'nope'"):
        sim.forces = [avm.SelfPropulsion({"nope": 1})]
    assert (sim.forces, sim.energy()) == (active_forces(), energy)


def test_a_run_goes_on_after_a_callback_raised():
    sim = simulate(avm.Tissue.disk(5), writers=[avm.Callback(lambda s: 1 / (s.step - 4), 2)])
    with pytest.raises(ZeroDivisionError):
        sim.run(10)
    assert sim.step == 4
    sim.run(6)
    assert sim.step == 10


def test_ctrl_c_stops_at_a_whole_step_and_changes_no_bit():
    def start():
        return simulate(
            avm.Tissue.periodic(100),
            *active_forces(),
            integrator=avm.Brownian(0.01, rotational_diffusion=1),
        )

    sim = start()
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        sim.run(10**6)
    sim.run(10)
    straight = start()
    straight.run(sim.step)
    assert fingerprint(sim.tissue) == fingerprint(straight.tissue)


def test_another_thread_may_read_during_a_run():
    sim = lively(avm.Tissue.periodic(300))
    worker = threading.Thread(target=sim.run, args=(3000,))
    worker.start()
    while worker.is_alive():
        assert sim.tissue.copy().areas.sum() == pytest.approx(300 * np.pi)
    assert sim.step == 3000


def test_the_progress_bar_shows_only_when_wanted(capsys):
    sim = simulate(avm.Tissue.disk(5))
    sim.run(10)
    assert capsys.readouterr() == ("", "")
    sim.run(10, progress=True)
    shown = capsys.readouterr().err
    assert "100%" in shown
    assert "5 cells" in shown


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda sim: sim.run(), ValueError, "either steps or until"),
        (lambda sim: sim.run(1, until=1), ValueError, "either steps or until"),
        (lambda sim: sim.run(-1), ValueError, "steps must not be negative"),
        (lambda sim: sim.run(0.5), ValueError, "whole number"),
        (lambda sim: sim.run(until=-1), ValueError, "already"),
        (lambda sim: sim.run(until=np.nan), ValueError, "until must be finite"),
        (lambda sim: setattr(sim, "forces", [avm.Growth(1)]), TypeError, "belongs in population="),
        (lambda sim: setattr(sim, "forces", avm.SoftCore()), TypeError, "must be a list"),
        (lambda sim: setattr(sim, "forces", [avm.SoftCore]), TypeError, "call it"),
        (lambda sim: setattr(sim, "force", []), AttributeError, "force"),
        (lambda sim: setattr(sim, "strain", avm.BoxStrain(1)), ValueError, "periodic"),
        (lambda sim: setattr(sim, "threads", 0), ValueError, "threads"),
        (lambda sim: sim.remove(range(5)), ValueError, "cannot remove all"),
        (lambda sim: sim.events.log, ValueError, "record_events=True"),
        (lambda sim: avm.Callback(print, every=0), ValueError, "every"),
    ],
)
def test_misuse_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call(simulate(avm.Tissue.disk(5)))


def test_a_callback_cannot_start_a_run():
    with pytest.raises(RuntimeError, match="during a run"):
        simulate(avm.Tissue.disk(5), writers=[avm.Callback(lambda s: s.run(1), 1)]).run(1)
