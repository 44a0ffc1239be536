"""The terms of `Simulation(population=...)`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .. import _core
from ..base import inputs
from .formula import Formula, as_formula, optional_formula
from .parameters import (
    Every,
    FrozenDict,
    Parameters,
    PerCell,
    interval,
    optional_per_cell,
    per_cell,
    to_core,
)

Axis = Literal["polarity", "long_axis", "random"]


def division_axis(axis: Axis) -> _core.DivisionAxis:
    return inputs.choice("axis", axis, _core.DivisionAxis.__members__)


class PopulationRule(Parameters[_core.PopulationRule]):
    """The base of growth, division, death and change of type."""


@dataclass(frozen=True)
class Growth(PopulationRule):
    """Each step, A0 ← (1 + rate dt) A0."""

    rate: PerCell

    _readers = {"rate": per_cell}

    def _build(self) -> _core.PopulationRule:
        return _core.growth(to_core(self.rate))


def _daughters(name: str, value: object) -> Mapping[str, Formula] | None:
    if value is None:
        return None
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise TypeError(f"{name} must be like {{'signal': 'signal / 2'}}, but is {value!r}")
    return FrozenDict({key: as_formula(f"{name}[{key!r}]", entry) for key, entry in value.items()})


@dataclass(frozen=True)
class Division(PopulationRule):
    """A cell with an area A above `critical_area` divides at the rate `rate` (A − critical_area).

    The daughters get new ids, age 0, the A0 that their mother was born with, and her type, polarity
    and fields.

    Args:
        every: The steps, or the `Time`, between checks. The default is 25 with `critical_area`, and
            otherwise 1.
        axis: The daughters lie along the "polarity", the "long_axis", or at "random".
        when: Only cells for which this formula holds divide. Without `critical_area` they do so at
            the plain `rate`, or without that at once.
        daughters: {name: formula} for what daughters start with instead: a field, "polarity", or
            "target_area" or "birth_area", of which one alone sets both. The formulas see the
            mother, and `daughter`, which is 0 or 1.
    """

    rate: PerCell | None = None
    critical_area: PerCell | None = None
    every: Every | None = None
    axis: Axis = "polarity"
    _: KW_ONLY
    when: Formula | str | None = None
    daughters: Mapping[str, Formula | str | float] | None = None

    _readers = {
        "rate": optional_per_cell,
        "critical_area": optional_per_cell,
        "every": interval,
        "when": optional_formula,
        "daughters": _daughters,
    }

    def __post_init__(self) -> None:
        by_area = self.critical_area is not None
        if (self.rate if by_area else self.when) is None:
            raise TypeError("Division needs rate and critical_area, or a condition as when=")
        if self.every is None:
            object.__setattr__(self, "every", 25 if by_area else 1)
        super().__post_init__()

    def _build(self) -> _core.PopulationRule:
        rate, every, when = map(to_core, (self.rate, self.every, self.when))
        axis = division_axis(self.axis)
        daughters = {name: to_core(value) for name, value in (self.daughters or {}).items()}
        if self.critical_area is None:
            return _core.division_when(when, rate, every, axis, daughters)
        return _core.division(rate, to_core(self.critical_area), every, axis, when, daughters)


@dataclass(frozen=True)
class Death(PopulationRule):
    """Cells die on reaching `age`, at `rate`, or when smaller than `area`.

    Any of the three may be combined.

    Args:
        every: The steps, or the `Time`, between checks.
        when: Only cells for which this formula holds die; at once, if it is given alone.
    """

    age: PerCell | None = None
    rate: PerCell | None = None
    area: PerCell | None = None
    every: Every = 1
    _: KW_ONLY
    when: Formula | str | None = None

    _readers = {
        "age": optional_per_cell,
        "rate": optional_per_cell,
        "area": optional_per_cell,
        "every": interval,
        "when": optional_formula,
    }

    def _build(self) -> _core.PopulationRule:
        return _core.death(*map(to_core, (self.age, self.rate, self.area, self.every, self.when)))


@dataclass(frozen=True)
class TypeSwitch(PopulationRule):
    """Cells for which the formula `when` holds take the type `to`: at once, or else at `rate`.

    All rules see the types as they were before. Of two that claim a cell, the first counts.
    """

    to: str
    when: Formula | str | None = None
    rate: PerCell | None = None
    every: Every = 1

    _readers = {
        "to": inputs.type_name,
        "when": optional_formula,
        "rate": optional_per_cell,
        "every": interval,
    }

    def _build(self) -> _core.PopulationRule:
        return _core.type_switch(self.to, *map(to_core, (self.when, self.rate, self.every)))
