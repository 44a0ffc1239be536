"""SAMoS's potentials and aligners, with its defaults, as avmcore's forces and alignments."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from .groups import Groups
from .script import Code, call
from .syntax import Command

T = TypeVar("T")
Note = Callable[[Command, str], None]


@dataclass
class Term:
    """The command that made a term, and the later ones that set its values by type or by pair."""

    command: Command
    by_type: list[Command] = field(default_factory=list)
    by_pair: list[Command] = field(default_factory=list)


class Terms:
    """Translates terms for one run."""

    def __init__(self, groups: Groups, dt: float, note: Note) -> None:
        self.groups, self.dt, self.note = groups, dt, note

    def translate(self, term: Term) -> Code:
        method, takes_types, takes_pairs = KINDS[term.command.name, term.command.subject]
        for command in term.by_type * (not takes_types) + term.by_pair * (not takes_pairs):
            command.refuse("this term does not take such parameters")
        code = method(self, term)
        for command in [term.command, *term.by_type, *term.by_pair]:
            command.finish()
        return code

    def _type(self, command: Command, key: str) -> str:
        name = str(command.whole(key, least=1))
        if name not in self.groups.cell_types + self.groups.ghost_types:
            self.note(command, f"no particle has the type {name}")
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
        start, end = (
            command.number("min_val", 0.0, least=0),
            command.number("max_val", 1.0, least=0),
        )
        duration = command.whole("steps", 1000, least=1) * self.dt
        if not command.flag("phase_in"):
            return None
        if command.word("phase_in") not in ("linear", "constant"):
            command.refuse("phase_in must be linear or constant")
        end = end if command.word("phase_in") == "linear" else start
        if end != 1:
            self.note(
                command,
                f"as in SAMoS, phase_in leaves this force at {end:g} of its strength for good",
            )
        return call("PhaseIn", duration, start=start, end=end)

    def vertex_model(self, term: Term) -> Code:
        command = term.command
        command.flags(["compute_stress", "mesh_update_steps"])  # both always hold here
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
        return call(
            "SoftCore",
            stiffness=stiffness,
            radius=reach / 2,
            pair_stiffness=self._pairs(term, "k", stiffness, least=0),
            pair_radius={
                pair: value / 2 for pair, value in self._pairs(term, "a", reach, least=0).items()
            },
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
            self.note(term.command, "boundary particles have no polarity, and are not propelled")
        # Once any type has a value of its own, SAMoS gives those without one none.
        return call(
            "SelfPropulsion",
            self.groups.by_type(self._types(term, "alpha", force), 0.0 if term.by_type else force),
        )

    def boundary_pull(self, term: Term) -> Code:
        self.note(
            term.command, "the pull is always away from the tissue, not from its centre of mass"
        )
        return call("BoundaryPull", term.command.number("alpha", 1.0))

    def neighbor_alignment(self, term: Term) -> Code:
        term.command.flags(["rcut", "exclude_boundary"])
        self.note(
            term.command, "cells align with those that they share a junction with, not within rcut"
        )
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
        self.note(term.command, "cells turn to the nearer end of their long axis")
        return call("ShapeAlignment", self._per_cell(term, "J", 1.0))

    def field_alignment(self, term: Term) -> Code:
        x, y = term.command.number("hx", 0.0), term.command.number("hy", 0.0)
        term.command.only("hz", 0.0)
        self.note(term.command, "as in SAMoS, cells turn against the field")
        return call("FieldAlignment", math.hypot(x, y), math.atan2(-y, -x))


# For each term: its translation, and whether it takes values by type, and by pair.
KINDS: dict[tuple[str, str], tuple[Callable[[Terms, Term], Code], bool, bool]] = {
    ("pair_potential", "vp"): (Terms.vertex_model, True, True),
    ("pair_potential", "soft"): (Terms.soft_core, False, True),
    ("pair_potential", "line_tension"): (Terms.line_tension, False, True),
    ("pair_potential", "boundary_bending"): (Terms.bending, True, False),
    ("external", "self_propulsion"): (Terms.self_propulsion, True, False),
    ("external", "boundary_pull"): (Terms.boundary_pull, False, False),
    ("pair_align", "polar"): (Terms.neighbor_alignment, False, False),
    ("pair_align", "nematic"): (Terms.neighbor_alignment, False, False),
    ("external_align", "ajpolar"): (Terms.velocity_alignment, True, False),
    ("external_align", "cell_shape"): (Terms.shape_alignment, True, False),
    ("external_align", "field"): (Terms.field_alignment, False, False),
}
