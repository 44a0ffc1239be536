"""The terms of `Simulation(alignment=...)`: torques on the polarity n, of strength J."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from .. import _core
from ..base import inputs
from .parameters import Parameters, PerCell, Readers, per_cell, to_core


@dataclass(frozen=True)
class Alignment(Parameters[_core.Alignment]):
    """The base of all alignments."""

    strength: PerCell

    _readers: ClassVar[Readers] = {"strength": per_cell}


@dataclass(frozen=True)
class PolarAlignment(Alignment):
    """J Σ sin(θ_j − θ_i) over the cells that share a junction."""

    def _build(self) -> _core.Alignment:
        return _core.polar_alignment(to_core(self.strength))


@dataclass(frozen=True)
class NematicAlignment(Alignment):
    """J Σ sin 2(θ_j − θ_i) over the cells that share a junction."""

    def _build(self) -> _core.Alignment:
        return _core.nematic_alignment(to_core(self.strength))


@dataclass(frozen=True)
class VelocityAlignment(Alignment):
    """J n × v, with v the noise-free velocity, scaled to length 1 if `normalize`."""

    normalize: bool = True

    _readers = {"strength": per_cell, "normalize": inputs.flag}

    def _build(self) -> _core.Alignment:
        return _core.velocity_alignment(to_core(self.strength), self.normalize)


def _is_vector(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and np.ndim(value) > 0


def _vector(name: str, value: object) -> tuple[float, float]:
    vector = inputs.floats(name, value)
    if vector.shape != (2,) or not vector.any() or not np.isfinite(vector).all():
        raise ValueError(
            f"{name} must be an angle or a finite vector other than (0, 0), but is {value!r}"
        )
    return float(vector[0]), float(vector[1])


def _angle(direction: object) -> Any:
    """A direction as the core takes it."""
    if isinstance(direction, tuple):
        return math.atan2(direction[1], direction[0])
    return to_core(direction)


def _end(name: str, value: object) -> float | tuple[float, float] | None:
    return _vector(name, value) if _is_vector(value) else inputs.optional_number(name, value)


@dataclass(frozen=True)
class ShapeAlignment(Alignment):
    """J n × p, with p the long axis of the cell's polygon.

    Args:
        toward: Which end of the axis p is: the one nearer to this direction, (dx, dy) or an angle
            in radians. That breaks the symmetry of the plane, as a field does; SAMoS has (0, 1).
            By default it is the end nearer to n.
    """

    toward: float | tuple[float, float] | None = None

    _readers = {"strength": per_cell, "toward": _end}

    def _build(self) -> _core.Alignment:
        return _core.shape_alignment(to_core(self.strength), _angle(self.toward))


def _direction(name: str, value: object) -> PerCell | tuple[float, float]:
    return _vector(name, value) if _is_vector(value) else per_cell(name, value)


@dataclass(frozen=True)
class FieldAlignment(Alignment):
    """J n × d, with d the unit vector along `direction`: (dx, dy), or an angle in radians."""

    direction: PerCell | tuple[float, float]

    _readers = {"strength": per_cell, "direction": _direction}

    def _build(self) -> _core.Alignment:
        return _core.field_alignment(to_core(self.strength), _angle(self.direction))
