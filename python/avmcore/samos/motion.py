"""SAMoS's integrators, each on its group, as one integrator."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from .groups import Group, Groups
from .script import Code, call
from .syntax import Command

INTEGRATORS = ("brownian", "brownian_pos", "brownian_align", "fire")
_FIRE_TUNING = (
    "alpha",
    "alpha_scale",
    "e_tolerance",
    "dt_inc",
    "dt_dec",
    "dt_max",
    "min_neg_steps",
)


class Integrator(NamedTuple):
    """A value is None where this integrator leaves it to others."""

    command: Command
    group: Group
    dt: float
    mobility: float | None = None
    temperature: float = 0.0
    speed: float = 0.0
    turning_mobility: float | None = None
    noise: float = 0.0
    tolerance: float | None = None


def read_integrator(command: Command, groups: Groups, dt: float | None) -> Integrator:
    kind = command.subject
    if kind not in INTEGRATORS:
        command.refuse(f"the integrators that are supported are {', '.join(INTEGRATORS)}")
    if dt is None and not command.flag("dt"):
        command.refuse("it needs a timestep command before it, or dt")
    if command.word("temperature_control", "constant") != "constant":
        command.refuse("temperature_control is supported only as constant")
    command.flags(["max_val", "steps"])  # a constant temperature is min_val
    found = Integrator(command, groups.named_by(command), command.positive("dt", dt))
    temperature = command.number("min_val", 0.0, least=0)
    command.flag("seed")  # the run has one seed, made from them all
    if kind == "fire":
        command.note(
            "FIRE uses its own tuning and stops on f_tolerance alone; nothing is written while "
            "it runs",
        )
        command.flags(_FIRE_TUNING)
        return found._replace(mobility=1.0, tolerance=command.positive("f_tolerance", 1e-4))
    if kind != "brownian_align":
        found = found._replace(mobility=command.positive("mu", 1.0), temperature=temperature)
    if kind != "brownian_pos":
        found = found._replace(
            turning_mobility=command.number("mur", 1.0, least=0),
            noise=command.number("nu", 1.0, least=0),
        )
    if kind == "brownian":
        found = found._replace(speed=command.number("v0", 1.0))
        if found.speed and groups.has_ghosts(found.group, command):
            command.note("boundary particles have no polarity, and are not propelled")
    return found


class Motion:
    """What a set of integrators comes to."""

    def __init__(self, integrators: list[Integrator], groups: Groups) -> None:
        self.groups = groups
        self.movers = [(i, i.mobility) for i in integrators if i.mobility is not None]
        self.turners = [
            (i, i.turning_mobility) for i in integrators if i.turning_mobility is not None
        ]
        self.dt = integrators[0].dt
        self.tolerance = integrators[0].tolerance
        for other in integrators[1:]:
            if other.dt != self.dt:
                other.command.refuse(f"its dt differs from the {self.dt} of another integrator")
            if other.tolerance != self.tolerance:
                other.command.refuse("fire cannot run together with another integrator")
        for alike in (self.movers, self.turners):
            for (a, _), (b, _) in itertools.combinations(alike, 2):
                if (a.group.members & b.group.members).any():
                    b.command.refuse(
                        f"some particles are already in the {a.command.subject} integrator; "
                        "disable that first"
                    )
        self.moved = np.zeros_like(groups.is_ghost)
        for mover, _ in self.movers:
            self.moved |= mover.group.members
        self.of_ghosts = next(
            ((i, mu) for i, mu in self.movers if groups.has_ghosts(i.group, i.command)), None
        )

    def pinned(self) -> Code:
        masks = [
            self.groups.mask(i.group) for i, _ in self.movers if self.groups.has_cells(i.group)
        ]
        if (self.moved | self.groups.is_ghost).all():
            return Code("False")
        return Code(f"~({' | '.join(masks)})" if masks else "True")

    def propulsion(self) -> float | dict[str, float] | Code | None:
        """The force v0 / mu."""
        forces = [(i.group, i.speed / mu) for i, mu in self.movers if i.speed]
        return self.groups.by_group(forces, 0.0) if forces else None

    def _with_ghosts(
        self, key: str, values: list[tuple[Group, float]], of_ghosts: float | None, default: float
    ) -> object:
        cells = self.groups.by_group(values, default)
        if of_ghosts is None or self.of_ghosts is None or cells == of_ghosts:
            return cells
        if isinstance(cells, Code):
            if of_ghosts != default:
                self.of_ghosts[0].command.refuse(
                    f"with groups by place or radius, {key} of the boundary must be {default:g}"
                )
            return cells
        table = cells if isinstance(cells, dict) else dict.fromkeys(self.groups.cell_types, cells)
        return table | {"boundary": of_ghosts}

    def integrator(self) -> Code:
        ghosts = self.of_ghosts
        frictions = [(i.group, 1 / mu) for i, mu in self.movers]
        diffusions = [(i.group, mu * i.temperature) for i, mu in self.movers]
        # A cell that no integrator turns feels no torque.
        turning = self.groups.by_group([(i.group, 1 / mu) for i, mu in self.turners if mu], 1e300)
        return call(
            "Brownian",
            dt=self.dt,
            friction=self._with_ghosts("mu", frictions, 1 / ghosts[1] if ghosts else None, 1.0),
            rotational_friction=turning if self.turners else None,
            diffusion=self._with_ghosts(
                "min_val", diffusions, ghosts[1] * ghosts[0].temperature if ghosts else None, 0.0
            ),
            rotational_diffusion=self.groups.by_group(
                [(i.group, i.noise / 2) for i, _ in self.turners], 0.0
            ),
        )
