"""Measures of a tissue, and of frames: sequences of tissues such as a `Recorder` keeps."""

from .dynamics import (
    instability_time,
    mean_squared_displacement,
    relaxation_time,
    self_intermediate_scattering,
)
from .frames import Curve
from .order import polar_order, rotational_order, velocity_correlation
from .structure import boundary_length, mixing_index, neighbor_distribution, radial_profile

__all__ = [
    "Curve",
    "boundary_length",
    "instability_time",
    "mean_squared_displacement",
    "mixing_index",
    "neighbor_distribution",
    "polar_order",
    "radial_profile",
    "relaxation_time",
    "rotational_order",
    "self_intermediate_scattering",
    "velocity_correlation",
]
