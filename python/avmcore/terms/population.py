"""The terms of `Simulation(population=...)`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .. import _core
from ..base import inputs
from .parameters import Every, Parameters, PerCell, interval, optional_per_cell, per_cell, to_core

Axis = Literal["polarity", "long_axis", "random"]


def division_axis(axis: Axis) -> _core.DivisionAxis:
    return inputs.choice("axis", axis, _core.DivisionAxis.__members__)


class PopulationRule(Parameters[_core.PopulationRule]):
    """The base of growth, division and death."""


@dataclass(frozen=True)
class Growth(PopulationRule):
    """Each step, A0 ← (1 + rate dt) A0."""

    rate: PerCell

    _readers = {"rate": per_cell}

    def _build(self) -> _core.PopulationRule:
        return _core.growth(to_core(self.rate))


@dataclass(frozen=True)
class Division(PopulationRule):
    """A cell with an area A above `critical_area` divides at the rate `rate` (A − critical_area).

    The daughters get new ids, age 0, the A0 that their mother was born with, and her type, polarity
    and fields.

    Args:
        every: The steps, or the `Time`, between checks.
        axis: The daughters lie along the "polarity", the "long_axis", or at "random".
    """

    rate: PerCell
    critical_area: PerCell
    every: Every = 25
    axis: Axis = "polarity"

    _readers = {"rate": per_cell, "critical_area": per_cell, "every": interval}

    def _build(self) -> _core.PopulationRule:
        return _core.division(
            to_core(self.rate),
            to_core(self.critical_area),
            to_core(self.every),
            division_axis(self.axis),
        )


@dataclass(frozen=True)
class Death(PopulationRule):
    """Cells die on reaching `age`, at a constant `rate`, or when smaller than `area`.

    Any of the three may be combined. `every` is the steps, or the `Time`, between checks.
    """

    age: PerCell | None = None
    rate: PerCell | None = None
    area: PerCell | None = None
    every: Every = 1

    _readers = {
        "age": optional_per_cell,
        "rate": optional_per_cell,
        "area": optional_per_cell,
        "every": interval,
    }

    def _build(self) -> _core.PopulationRule:
        return _core.death(
            to_core(self.age), to_core(self.rate), to_core(self.area), to_core(self.every)
        )
