"""Running a tissue."""

from __future__ import annotations

import dataclasses
import signal
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .. import _core
from ..base import inputs
from ..base.inputs import Floats, Ints
from ..io import checkpoint
from ..io.opening import PathLike
from ..io.outputs import Mark, Outputs
from ..terms.alignment import Alignment
from ..terms.forces import Force
from ..terms.integrator import BoxStrain, Brownian
from ..terms.population import Axis, PopulationRule, division_axis
from ..tissue import Tissue
from . import clock
from .dynamics import Dynamics, TermCache, Topology, listed
from .events import Events
from .run_loop import Goal, RunLoop
from .schedule import Schedule
from .signals import deferred
from .simulation import Writer


class Minimum(NamedTuple):
    """Where `Simulation.minimize` got to."""

    converged: bool
    max_force: float
    energy: float
    steps: int


class Simulation:
    """Advances `tissue` in place.

    A run is a function of its seed and inputs: writers, queries and the way it is cut into `run`
    calls change no bit of it. All arguments but `tissue` are attributes that can be set between
    runs and from a callback.

    Args:
        strain: Deforms a periodic box at every step.
        topology: "dynamic" lets holes close, fronts fuse and necks part. With "fixed", as in the
            paper, facing fronts push on each other.
        threads: How many share a step. By default, as many of `available_threads()` as make the
            run faster. The number changes no bit of the result.
        record_events: Keep each T1, division, death and change of topology in `events.log`.

    `notes` is a dict for the user's own numbers and strings, which checkpoints keep.
    """

    __slots__ = (
        "__weakref__",
        "_cache",
        "_core",
        "_dynamics",
        "_events",
        "_loop",
        "_outputs",
        "_terms",
        "_threads",
        "_tissue",
        "_writers",
        "notes",
    )

    def __init__(
        self,
        tissue: Tissue,
        *,
        forces: Iterable[Force],
        integrator: Brownian,
        alignment: Iterable[Alignment] = (),
        population: Iterable[PopulationRule] = (),
        writers: Iterable[Writer] = (),
        strain: BoxStrain | None = None,
        topology: Topology = "dynamic",
        seed: int = 0,
        threads: int | None = None,
        record_events: bool = False,
    ) -> None:
        if not isinstance(tissue, Tissue):
            raise TypeError(f"tissue must be a Tissue, but is {type(tissue).__name__}")
        self._tissue = tissue
        self._dynamics = Dynamics(
            listed("forces", forces),
            listed("alignment", alignment),
            listed("population", population),
            integrator,
            strain,
            topology,
        )
        self._cache = TermCache()
        self._terms = self._dynamics.terms()
        with tissue._handle.exclusive() as cells:
            self._core = _core.Simulation(
                cells, self._cache.build(self._dynamics), inputs.seed(seed)
            )
        self._events = Events(self._core.events(), tissue._handle)
        self._events.record = record_events
        self._loop = RunLoop()
        self._outputs = Outputs()
        self.notes: dict[str, Any] = {}
        self.writers = writers
        self.threads = threads
        tissue._clock = (0, 0.0)

    @property
    def tissue(self) -> Tissue:
        return self._tissue

    @property
    def step(self) -> int:
        return self._core.step()

    @step.setter
    def step(self, value: int) -> None:
        """Moves the count forward, for files' names and writers' intervals. No time passes."""
        with self._engaged() as core:
            clock.skip_to(core, inputs.integer("step", value, least=self.step))
        self._tissue._clock = (self.step, self.time)

    @property
    def time(self) -> float:
        return self._core.time()

    @property
    def dt(self) -> float:
        """The integrator's, or with "auto" that of the latest steps."""
        return self._core.dt()

    @property
    def events(self) -> Events:
        return self._events

    @property
    def forces(self) -> list[Force]:
        return self._dynamics.forces

    @forces.setter
    def forces(self, value: Iterable[Force]) -> None:
        self._replace(forces=listed("forces", value))

    @property
    def alignment(self) -> list[Alignment]:
        return self._dynamics.alignment

    @alignment.setter
    def alignment(self, value: Iterable[Alignment]) -> None:
        self._replace(alignment=listed("alignment", value))

    @property
    def population(self) -> list[PopulationRule]:
        return self._dynamics.population

    @population.setter
    def population(self, value: Iterable[PopulationRule]) -> None:
        self._replace(population=listed("population", value))

    @property
    def integrator(self) -> Brownian:
        return self._dynamics.integrator

    @integrator.setter
    def integrator(self, value: Brownian) -> None:
        self._replace(integrator=value)

    @property
    def strain(self) -> BoxStrain | None:
        return self._dynamics.strain

    @strain.setter
    def strain(self, value: BoxStrain | None) -> None:
        self._replace(strain=value)

    @property
    def topology(self) -> Topology:
        return self._dynamics.topology

    @topology.setter
    def topology(self, value: Topology) -> None:
        self._replace(topology=value)

    @property
    def writers(self) -> list[Writer]:
        return self._writers

    @writers.setter
    def writers(self, value: Iterable[Writer]) -> None:
        self._writers = listed("writers", value)

    @property
    def seed(self) -> int:
        return self._core.seed()

    @seed.setter
    def seed(self, value: int) -> None:
        with self._engaged() as core:
            core.set_seed(inputs.seed(value))

    @property
    def threads(self) -> int | None:
        return self._threads

    @threads.setter
    def threads(self, value: int | None) -> None:
        count = None if value is None else inputs.integer("threads", value, least=1, bits=31)
        with self._tissue._handle.exclusive():
            self._core.set_threads(count)
        self._threads = count

    def run(
        self, steps: int | None = None, *, until: float | None = None, progress: bool | None = None
    ) -> None:
        """Take `steps` steps, or run until the time has reached `until`.

        Ctrl-C stops at a whole step, and the run can go on afterwards. By default a progress bar
        shows on a terminal or in a notebook.

        Raises:
            SimulationError: A step failed. The last valid step is in place.
        """
        self._loop.run(self, Goal.of(self, steps, until), progress)

    def resume(self, *, progress: bool | None = None) -> None:
        """Finish the latest `run`: after `load`, Ctrl-C or `stop`."""
        self._loop.run(self, self._loop.goal, progress)

    def profile(self, steps: int) -> dict[str, float]:
        """Take `steps` steps with no writers, and return the seconds spent in each phase.

        The entry "shared" is the part of them all that was in loops which threads can share.
        """
        with self._stepping() as core:
            found = core.profile(inputs.integer("steps", steps))
        phases = dict(zip(_core.phase_names, found.seconds, strict=True))
        return phases | {"shared": found.shared_seconds}

    @property
    def steps_left(self) -> int:
        """To the end of the latest `run`; with dt="auto" and `until`, an estimate."""
        return self._loop.goal.steps_left(self)

    def save(self, path: PathLike) -> None:
        """Write a checkpoint. An earlier one is replaced only once the new one is whole."""
        checkpoint.save(self, path)

    @classmethod
    def load(
        cls, path: PathLike, *, seed: int | None = None, functions: Mapping[str, Any] | None = None
    ) -> Simulation:
        """Take up a checkpoint. The run goes on bit for bit, and its writers with their files.

        Args:
            seed: Branch the run instead: it gets other noise, and no writers of files.
            functions: Python functions and writers of your own, which a checkpoint can only name,
                by those names. A warning lists any that are missing.
        """
        return checkpoint.load(cls, path, seed, functions)

    def stop(self) -> None:
        """From a callback: end the run at this step."""
        self._loop.stopping = True

    def energy(self) -> float:
        with self._engaged() as core:
            return core.energy()

    def energies(self) -> list[float]:
        """The energy of each of `forces`."""
        with self._engaged() as core:
            return core.energies()

    def cell_forces(self) -> Floats:
        """The total force on each cell, (n, 2): with self-propulsion, without noise."""
        with self._engaged() as core:
            return core.cell_forces()

    def ghost_forces(self) -> Floats:
        """The total force on each ghost, in the order of `np.vstack(tissue.boundaries)`."""
        with self._engaged() as core:
            return core.ghost_forces()

    def torques(self) -> Floats:
        """The total aligning torque on each cell's polarity."""
        with self._engaged() as core:
            return core.torques()

    def stress(self) -> Floats:
        """Each cell's stress, (n, 2, 2), with tension positive.

        It is the derivative of the cell's energy by a strain of the centres, over its area. It
        includes `VertexModel` and `SoftCore` (half of each contact between cells, and all of one
        with a ghost), and no other force.
        """
        with self._engaged() as core:
            return core.stress()

    def pressure(self) -> Floats:
        """Minus half the trace of `stress`."""
        with self._engaged() as core:
            return core.pressure()

    def stress_field(self, points: ArrayLike, width: float) -> Floats:
        """The Hardy stress, (..., 2, 2), at `points` (..., 2), smoothed over the radius `width`.

        It includes `VertexModel` and `SoftCore`; its divergence is their force density.
        """
        places = inputs.floats("points", points)
        if places.shape[-1:] != (2,):
            raise ValueError(f"points must have the shape (..., 2), but has {places.shape}")
        with self._engaged() as core:
            stress = core.stress_field(places.reshape(-1, 2), inputs.number("width", width))
        return stress.reshape(*places.shape, 2)

    def minimize(self, tolerance: float = 1e-8, *, max_steps: int = 10_000) -> Minimum:
        """Relax the energy by FIRE until no force exceeds `tolerance`. No time passes.

        Forces without an energy are left out. The energy has a kink wherever four cells meet, and a
        minimum on one keeps a finite force: see `converged` in the result.
        """
        limits = (
            inputs.number("tolerance", tolerance),
            inputs.integer("max_steps", max_steps, least=1),
        )
        with deferred(signal.SIGINT) as interrupted, self._engaged() as core:
            return Minimum(*core.minimize(*limits, interrupted))

    def divide(self, ids: ArrayLike, *, axis: Axis = "polarity") -> Ints:
        """Divide these cells now. Returns the ids of each one's daughters, (m, 2)."""
        with self._engaged() as core:
            return core.divide(inputs.ids(ids), division_axis(axis))

    def remove(self, ids: ArrayLike) -> None:
        """Remove these cells now; their neighbours close in."""
        with self._engaged() as core:
            core.remove(inputs.ids(ids))

    def ablate(self, ids: ArrayLike) -> None:
        """Remove these cells now, and leave a wound with an open boundary of its own."""
        with self._engaged() as core:
            core.ablate(inputs.ids(ids))

    def __repr__(self) -> str:
        return (
            f"<Simulation of {self.tissue.n_cells} cell(s) at step {self.step}, t = {self.time:g}>"
        )

    def _replace(self, **changes: Any) -> None:
        dynamics = dataclasses.replace(self._dynamics, **changes)
        with self._tissue._handle.exclusive():
            self._adopt(dynamics)

    def _adopt(self, dynamics: Dynamics) -> None:
        self._core.set_dynamics(self._cache.build(dynamics))
        self._dynamics = dynamics
        self._terms = dynamics.terms()

    @contextmanager
    def _engaged(self) -> Iterator[_core.Simulation]:
        """The core, with the tissue locked and any changes made to the lists in place taken up."""
        with self._tissue._handle.exclusive():
            if self._terms != self._dynamics.terms():
                self._adopt(self._dynamics)
            yield self._core

    def _settings(self) -> dict[str, Any]:
        """The constructor's arguments."""
        return vars(self._dynamics) | {
            "writers": self.writers,
            "seed": self.seed,
            "threads": self.threads,
            "record_events": self.events.record,
        }

    def _progress(self) -> dict[str, Any]:
        """The rest of what it takes to go on."""
        return {
            "clock": clock.read(self._core),
            "goal": self._loop.goal,
            "event_counts": dict(self.events),
            "event_log": self.events._drained(),
            "written": [self._loop.schedule.is_done(writer, self.step) for writer in self.writers],
            "outputs": self._outputs.marks,
            "notes": self.notes,
        }

    def _take_up(self, progress: Mapping[str, Any]) -> None:
        clock.write(self._core, progress["clock"])
        self._tissue._clock = (self.step, self.time)
        step, time = progress["goal"]
        self._loop.goal = Goal(
            None if step is None else inputs.integer("goal", step),
            inputs.optional_number("goal", time),
        )
        self._events._take_up(progress["event_counts"], progress["event_log"])
        written = progress["served" if "served" in progress else "written"]  # version 1, or later
        flags = zip(self.writers, written, strict=True)
        self._loop.schedule = Schedule(self.step, [writer for writer, done in flags if done])
        self._outputs.marks = {path: Mark.of(mark) for path, mark in progress["outputs"].items()}
        for writer in self.writers:
            writer._restore(self)
        self.notes = dict(progress["notes"])

    def __getstate__(self) -> tuple[Any, ...]:
        return self.tissue, self._settings(), self._progress()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Simulation.__init__(self, state[0], **state[1])
        self._take_up(state[2])

    @contextmanager
    def _stepping(self) -> Iterator[_core.Simulation]:
        with self._engaged() as core:
            try:
                yield core
            finally:
                self._tissue._clock = (self.step, self.time)
