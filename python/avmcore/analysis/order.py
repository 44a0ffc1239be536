"""Collective motion."""

from __future__ import annotations

import itertools
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _box, _inputs
from .._inputs import Floats
from ..tissue import Tissue
from ._frames import (
    Curve,
    Frames,
    bin_edges,
    bin_means,
    checked_frames,
    for_each,
    offsets_from,
)

Of = Literal["velocity", "polarity"]


def _unit(vectors: Floats) -> Floats:
    """Zero vectors stay zero."""
    lengths = np.hypot(*vectors.T)[:, None]
    units: Floats = np.divide(vectors, lengths, out=np.zeros_like(vectors), where=lengths > 0)
    return units


def _directions(tissue: Tissue, of: Of) -> Floats:
    if _inputs.choice("of", of, {"velocity": True, "polarity": False}):
        return _unit(tissue.velocities)
    return np.column_stack([np.cos(tissue.polarity), np.sin(tissue.polarity)])


@overload
def polar_order(frames: Tissue, of: Of = "velocity") -> float: ...
@overload
def polar_order(frames: Frames, of: Of = "velocity") -> Floats: ...
def polar_order(frames: Tissue | Frames, of: Of = "velocity") -> float | Floats:
    """|⟨u⟩|, with u the unit vector of each cell's velocity or polarity: 1 for a flock."""
    return for_each(frames, lambda tissue: float(np.hypot(*_directions(tissue, of).mean(axis=0))))


@overload
def rotational_order(
    frames: Tissue, of: Of = "velocity", *, center: ArrayLike | None = None
) -> float: ...
@overload
def rotational_order(
    frames: Frames, of: Of = "velocity", *, center: ArrayLike | None = None
) -> Floats: ...
def rotational_order(
    frames: Tissue | Frames, of: Of = "velocity", *, center: ArrayLike | None = None
) -> float | Floats:
    """⟨r̂ × u⟩, with r̂ pointing away from `center`: 1 for a counter-clockwise vortex."""

    def measure(tissue: Tissue) -> float:
        r, u = _unit(offsets_from(tissue, center)), _directions(tissue, of)
        return float(np.mean(r[:, 0] * u[:, 1] - r[:, 1] * u[:, 0]))

    return for_each(frames, measure)


def velocity_correlation(
    frames: Tissue | Frames, bins: int | ArrayLike = 20, *, subtract_drift: bool = False
) -> Curve:
    """⟨v_i·v_j⟩ / ⟨v²⟩ over pairs of different cells, against their distance; frames are pooled.

    `bins` is their edges, or their number up to half the tissue's width. Empty bins are NaN.
    """
    from scipy.spatial import KDTree

    frames = checked_frames(frames, least=1)
    first = frames[0]
    edges = bin_edges(
        bins, (min(first.box[:2]) if first.box else np.ptp(first.positions, axis=0).max()) / 2
    )
    sums, counts, squares = np.zeros(len(edges) - 1), np.zeros(len(edges) - 1), []
    for frame in frames:
        velocities = frame.velocities - (frame.velocities.mean(axis=0) if subtract_drift else 0)
        squares.append((velocities**2).sum(axis=1))
        images = _images(frame, edges[-1])
        cells, partners = KDTree(images[0]), KDTree(np.vstack(images))
        # The first entry holds the pairs up to the first edge, and each cell with itself.
        counts += cells.count_neighbors(partners, edges, cumulative=False)[1:]
        for part in velocities.T:
            weights = np.ascontiguousarray(part), np.tile(part, len(images))
            sums += cells.count_neighbors(partners, edges, weights=weights, cumulative=False)[1:]
    mean_square = np.concatenate(squares).mean()
    if mean_square == 0:
        raise ValueError("all velocities are zero; they are those of the last step, so run first")
    return bin_means(edges, sums / mean_square, counts)


def _images(tissue: Tissue, reach: float) -> list[Floats]:
    """The cells' positions, then those of their periodic images."""
    if tissue.box is None:
        return [tissue.positions]
    lx, ly, shear = tissue.box
    if reach > min(lx, ly) / 2:
        raise ValueError(f"bins reach to {reach}, which is more than half the periodic box")
    sides = _box.sides(tissue.box)
    sides[1, 0] -= lx * round(shear * ly / lx)  # the same lattice, with the least shear
    wrapped = tissue.positions - np.outer(
        np.floor((tissue.positions @ np.linalg.inv(sides))[:, 0]), sides[0]
    )
    return [wrapped + np.array(shift) @ sides for shift in itertools.product((0, -1, 1), repeat=2)]
