"""The terms of `Simulation(equations=...)`: d value = formula dt + noise dW."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from .. import _core
from ..base import inputs
from .formula import Formula, as_formula, optional_formula
from .parameters import Parameters, Readers, to_core


def _name(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be the name of a field, but is {value!r}")
    return value


_READERS: Readers = {"name": _name, "formula": as_formula, "noise": optional_formula}


@dataclass(frozen=True)
class Equation(Parameters[_core.Rate | _core.JunctionRate]):
    """The base of all rate equations.

    They advance with the motion, by the integrator's scheme. Every right-hand side is taken before
    any is applied, and noise is meant in Itô's sense.
    """

    name: str
    formula: Formula | str | float
    noise: Formula | str | float | None = None

    _readers: ClassVar[Readers] = _READERS


@dataclass(frozen=True)
class Rate(Equation):
    """d name = formula dt + noise dW, for a field of the cells, "target_area" or "polarity"."""

    def _build(self) -> _core.Rate:
        return _core.Rate(self.name, to_core(self.formula), to_core(self.noise))


@dataclass(frozen=True)
class JunctionRate(Equation):
    """The same for `tissue.junction_fields[name]`, which is made if need be.

    Args:
        initial: The value of every new junction.
    """

    initial: float = 0.0

    _readers: ClassVar[Readers] = {**_READERS, "initial": inputs.number}

    def _build(self) -> _core.JunctionRate:
        return _core.JunctionRate(
            self.name, to_core(self.formula), to_core(self.noise), self.initial
        )
