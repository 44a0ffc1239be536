"""A run's progress as checkpoints and pickles hold it, in every format version."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..base import inputs
from ..running.events import Event
from ..running.run_loop import Goal
from ..running.simulation import Simulation, Snapshot, restore, snapshot_of
from .file_writer import complete_old_marks
from .outputs import Mark, outputs_of


def progress_of(sim: Simulation) -> dict[str, Any]:
    """What it takes to go on, beside the tissue and the settings."""
    snapshot = snapshot_of(sim)
    return {
        "clock": snapshot.clock,
        "goal": snapshot.goal,
        "event_counts": snapshot.event_counts,
        "event_log": snapshot.event_log,
        "written": snapshot.written,
        "outputs": outputs_of(sim).marks,
        "notes": snapshot.notes,
    }


def restore_progress(sim: Simulation, progress: Mapping[str, Any]) -> None:
    """The values come from a file, so they may be of any type."""
    step, time = progress["goal"]
    counts = progress["event_counts"]
    counts = {"flip": counts.get("t1", 0), **counts}  # format version 1 had flips as "t1"
    snapshot = Snapshot(
        clock=progress["clock"],
        goal=Goal(
            None if step is None else inputs.integer("goal", step),
            inputs.optional_number("goal", time),
        ),
        event_counts={k: inputs.integer(k, counts.get(k, 0), bits=62) for k in sim.events},
        event_log=[
            Event(str(kind), int(step), float(time), tuple(map(int, ids)))
            for kind, step, time, ids in progress["event_log"]
        ],
        written=progress["served" if "served" in progress else "written"],  # version 1, or later
        notes=dict(progress["notes"]),
    )
    restore(sim, snapshot)
    outputs_of(sim).marks = {path: Mark.of(mark) for path, mark in progress["outputs"].items()}
    complete_old_marks(sim)
