"""SAMoS's potentials and aligners, with its defaults, as avmcore's forces and alignments."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from .groups import Groups
from .script import Code, call
from .syntax import Command

T = TypeVar("T")


class NeighborList(NamedTuple):
    """SAMoS's `nlist` holds every pair within `rcut`, and none beyond `rcut + pad`."""

    rcut: float = 3.0
    pad: float = 0.5
    disabled: bool = False


@dataclass
class Term:
    """The command that made a term, and the later ones that set its values by type or by pair."""

    command: Command
    neighbors: NeighborList
    by_type: list[Command] = field(default_factory=list)
    by_pair: list[Command] = field(default_factory=list)


class Terms:
    """Translates terms for one run."""

    def __init__(self, groups: Groups, timestep: float) -> None:
        self.groups, self.timestep = groups, timestep

    def translate(self, term: Term) -> list[Code]:
        """The force or alignment, unless it does not act."""
        code = KINDS[term.command.name, term.command.subject](self, term)
        term.command.flag("ntypes")  # it sizes SAMoS's tables
        for command in [term.command, *term.by_type, *term.by_pair]:
            command.finish()
        if term.neighbors.disabled and term.command.subject in ("soft", "polar", "nematic"):
            term.command.note("as in SAMoS, this has no effect after nlist { disable_nlist }")
            return []
        return [code]

    def _type(self, command: Command, key: str) -> str:
        name = str(command.whole(key, least=1))
        if name not in self.groups.cell_types + self.groups.ghost_types:
            command.note(f"no particle has the type {name}")
        return name

    def _types(
        self, term: Term, key: str, default: float, least: float = -math.inf
    ) -> dict[str, float]:
        return {self._type(c, "type"): c.number(key, default, least) for c in term.by_type}

    def _per_cell(
        self, term: Term, key: str, default: float, least: float = -math.inf
    ) -> float | dict[str, float]:
        value = term.command.number(key, default, least)
        return self.groups.by_type(self._types(term, key, value, least), value)

    def _common(self, term: Term, values: list[T]) -> T:
        if len(set(values)) > 1:
            (term.by_pair + term.by_type)[-1].refuse(
                "boundary particles must all have the same parameters"
            )
        return values[0]

    def _pairs(
        self, term: Term, key: str, default: float, least: float = -math.inf
    ) -> dict[tuple[str, str], float]:
        """The pairs that differ from the default, with "boundary" for the ghosts' types."""
        given = {
            frozenset((self._type(c, "type_1"), self._type(c, "type_2"))): c.number(
                key, default, least
            )
            for c in term.by_pair
        }
        numbers = {name: [name] for name in self.groups.cell_types} | {
            "boundary": self.groups.ghost_types
        }
        table = {
            (a, b): self._common(
                term,
                [
                    given.get(frozenset(p), default)
                    for p in itertools.product(numbers[a], numbers[b])
                ],
            )
            for a, b in itertools.combinations_with_replacement(numbers if given else (), 2)
        }
        return {pair: value for pair, value in table.items() if value != default}

    def _phase_in(self, command: Command) -> Code | None:
        if not command.flag("phase_in"):
            return None
        start, end = (
            command.number("min_val", 0.0, least=0),
            command.number("max_val", 1.0, least=0),
        )
        duration = command.whole("steps", 1000, least=1) * self.timestep
        if command.word("phase_in") not in ("linear", "constant"):
            command.refuse("phase_in must be linear or constant")
        end = end if command.word("phase_in") == "linear" else start
        if end != 1:
            command.note(
                f"as in SAMoS, phase_in leaves this force at {end:g} of its strength for good",
            )
        return call("PhaseIn", duration, start=start, end=end)

    def vertex_model(self, term: Term) -> Code:
        command = term.command
        command.flag("mesh_update_steps")  # the mesh is always up to date here
        tension, pairs = self._per_cell(term, "lambda", 1.0), {}
        if term.by_pair:  # SAMoS then no longer looks at the types' own tensions
            tension = command.number("lambda", 1.0)
            pairs = self._pairs(term, "lambda", tension)
            pairs.pop(("boundary", "boundary"), None)
        return call(
            "VertexModel",
            area_modulus=self._per_cell(term, "K", 1.0, least=0),
            perimeter_modulus=self._per_cell(term, "gamma", 1.0, least=0),
            tension=tension,
            pair_tension=pairs,
            phase_in=self._phase_in(command),
        )

    def soft_core(self, term: Term) -> Code:
        stiffness, reach = (
            term.command.number("k", 1.0, least=0),
            term.command.number("a", 2.0, least=0),
        )
        reaches = self._pairs(term, "a", reach, least=0)
        rcut, pad, _ = term.neighbors
        if (longest := max([reach, *reaches.values()])) > rcut:
            term.command.note(
                f"soft acts up to a = {longest:g}; SAMoS's nlist loses some pairs beyond rcut = "
                f"{rcut:g}, and all beyond {rcut + pad:g}"
            )
        return call(
            "SoftCore",
            stiffness=stiffness,
            radius=reach / 2,
            pair_stiffness=self._pairs(term, "k", stiffness, least=0),
            pair_radius={pair: value / 2 for pair, value in reaches.items()},
            phase_in=self._phase_in(term.command),
        )

    def line_tension(self, term: Term) -> Code:
        values = {
            key: term.command.number(key, default, least=0)
            for key, default in (("lambda", 1.0), ("l0", 0.0))
        }
        on_line = [
            self._pairs(term, key, value, least=0).get(("boundary", "boundary"), value)
            for key, value in values.items()
        ]
        return call("BoundaryTension", on_line[0], rest_length=on_line[1])

    def bending(self, term: Term) -> Code:
        for command in [term.command, *term.by_type]:
            command.only("theta", math.pi)
        stiffness = term.command.number("kappa", 1.0, least=0)
        by_type = self._types(term, "kappa", stiffness, least=0)
        return call(
            "BoundaryBending",
            self._common(term, [by_type.get(name, stiffness) for name in self.groups.ghost_types]),
        )

    def self_propulsion(self, term: Term) -> Code:
        force = term.command.number("alpha", 1.0)
        if not term.command.flag("exclude_boundary"):
            term.command.note("boundary particles have no polarity, and are not propelled")
        # Once any type has a value of its own, SAMoS gives those without one none.
        return call(
            "SelfPropulsion",
            self.groups.by_type(self._types(term, "alpha", force), 0.0 if term.by_type else force),
        )

    def boundary_pull(self, term: Term) -> Code:
        term.command.note("the pull is always away from the tissue, not from its centre of mass")
        return call("BoundaryPull", term.command.number("alpha", 1.0))

    def neighbor_alignment(self, term: Term) -> Code:
        term.command.flags(["rcut", "exclude_boundary"])
        term.command.note("cells align with those that they share a junction with, not within rcut")
        return call(f"{term.command.subject.title()}Alignment", term.command.number("J", 1.0))

    def velocity_alignment(self, term: Term) -> Code:
        time = term.command.positive("tau", 1.0)
        rates = {self._type(c, "type"): 1 / c.positive("tau", time) for c in term.by_type}
        return call(
            "VelocityAlignment",
            self.groups.by_type(rates, 1 / time),
            normalize=term.command.flag("normalise"),
        )

    def shape_alignment(self, term: Term) -> Code:
        term.command.note("as in SAMoS, cells turn to the end of their long axis that is nearer +y")
        return call("ShapeAlignment", self._per_cell(term, "J", 1.0), toward=math.pi / 2)

    def field_alignment(self, term: Term) -> Code:
        def field_of(command: Command, x: float, y: float) -> tuple[float, float]:
            command.flag("hz")  # its torque lies in the plane, and turns nothing
            return command.number("hx", x), command.number("hy", y)

        common = field_of(term.command, 0.0, 0.0)
        given = {self._type(c, "type"): field_of(c, *common) for c in term.by_type}
        fields = {name: given.get(name, common) for name in self.groups.cell_types}
        term.command.note("as in SAMoS, cells turn against the field")
        return call(
            "FieldAlignment",
            self.groups.by_type({name: math.hypot(x, y) for name, (x, y) in fields.items()}, 0.0),
            self.groups.by_type({name: math.atan2(-y, -x) for name, (x, y) in fields.items()}, 0.0),
        )


KINDS: dict[tuple[str, str], Callable[[Terms, Term], Code]] = {
    ("pair_potential", "vp"): Terms.vertex_model,
    ("pair_potential", "soft"): Terms.soft_core,
    ("pair_potential", "line_tension"): Terms.line_tension,
    ("pair_potential", "boundary_bending"): Terms.bending,
    ("external", "self_propulsion"): Terms.self_propulsion,
    ("external", "boundary_pull"): Terms.boundary_pull,
    ("pair_align", "polar"): Terms.neighbor_alignment,
    ("pair_align", "nematic"): Terms.neighbor_alignment,
    ("external_align", "ajpolar"): Terms.velocity_alignment,
    ("external_align", "cell_shape"): Terms.shape_alignment,
    ("external_align", "field"): Terms.field_alignment,
}
