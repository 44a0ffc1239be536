"""How cells and boundaries move over time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base import inputs
from ..base.inputs import Floats, Ints
from ..tissue import Tissue
from ..tissue.box import sides
from .frames import Curve, Frames, checked_frames, times_of
from .structure import boundary_length

_MOST_LAGS = 128
_MOST_ORIGINS = 64


def mean_squared_displacement(frames: Frames, *, subtract_drift: bool = False) -> Curve:
    """⟨|r(t0 + t) − r(t0)|²⟩ against t, over the cells that are in both frames.

    Evenly spaced frames are averaged over up to 64 starting times t0, at up to 128 lags; otherwise
    t0 is the first frame. A lag that no cell outlives is NaN. Where a periodic box is strained, the
    affine motion is taken off along each cell's path, so free cells give 4 D t at any strain.

    Args:
        subtract_drift: Leave out the mean displacement, as of a patch that wanders as a whole.
    """
    return _against_lag(frames, subtract_drift, np.square)


def self_intermediate_scattering(
    frames: Frames, q: float | None = None, *, subtract_drift: bool = False
) -> Curve:
    """F(q, t) = ⟨exp(i q·Δr)⟩, averaged over the directions of q.

    Cells and times are averaged as in `mean_squared_displacement`.
    The default q is the paper's 2π/a, with π a² the mean cell area in the first frame.
    """
    from scipy.special import j0

    frames = checked_frames(frames, least=2)
    wave = (
        2 * math.pi / math.sqrt(frames[0].areas.mean() / math.pi)
        if q is None
        else inputs.number("q", q)
    )
    if not 0 < wave < math.inf:
        raise ValueError(f"q must be positive and finite, but is {q}")
    return _against_lag(frames, subtract_drift, lambda distance: j0(wave * distance))


def relaxation_time(
    frames: Frames, q: float | None = None, *, subtract_drift: bool = False
) -> float:
    """τ_α: when F(q, t) has fallen to 1/2, by interpolation; infinite if it never does."""
    times, scattering = self_intermediate_scattering(frames, q, subtract_drift=subtract_drift)
    return _first_passage(times, 1 - scattering, 0.5)


def instability_time(frames: Frames, threshold: float = 0.05) -> float:
    """τ_inst: how long after the first frame the boundary has grown by the share `threshold`.

    It is infinite if that does not happen in these frames.
    """
    frames = checked_frames(frames, least=2)
    if not frames[0].boundaries:
        raise ValueError("instability_time needs a tissue with a boundary")
    if not inputs.number("threshold", threshold) > 0:
        raise ValueError(f"threshold must be positive, but is {threshold}")
    times, lengths = times_of(frames), np.asarray(boundary_length(frames))
    return _first_passage(times - times[0], lengths / lengths[0] - 1, threshold)


def _first_passage(times: Floats, values: Floats, level: float) -> float:
    reached = np.flatnonzero(values >= level)
    if not reached.size:
        return math.nan if np.isnan(values[1:]).all() else math.inf
    step = slice(reached[0] - 1, reached[0] + 1)
    return float(np.interp(level, values[step], times[step]))


class _Cells(NamedTuple):
    """What displacements need of a frame."""

    ids: Ints
    places: Floats  # on each cell's own path, which no strain has carried


def _common(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """The rows of the cells that are in both frames."""
    _, before, after = np.intersect1d(first, second, assume_unique=True, return_indices=True)
    return before, after


def _own_moves(first: Tissue, before: Ints, second: Tissue, after: Ints) -> Floats:
    """The displacements between these rows, less what the box's deformation did."""
    start, end = first.unwrapped_positions[before], second.unwrapped_positions[after]
    carried = second.affine_displacements[after] - first.affine_displacements[before]
    if not np.isnan(carried).any():
        return end - start - carried
    if first.box == second.box:
        return end - start
    # An old file did not keep track. Let the strain have acted on each cell halfway along her way.
    old, new = sides(first.box), sides(second.box)
    moves: Floats = (end @ np.linalg.inv(new) - start @ np.linalg.inv(old)) @ (old + new) / 2
    return moves


def _paths(frames: Frames) -> list[_Cells]:
    """Each path is put together from its pieces between one frame and the next."""
    paths: list[_Cells] = []
    last = None
    for frame in frames:
        places = frame.unwrapped_positions.copy()
        if last is not None:
            before, after = _common(last.ids, frame.ids)
            places[after] = paths[-1].places[before] + _own_moves(last, before, frame, after)
        paths.append(_Cells(frame.ids, places))
        last = frame
    return paths


def _distances(first: _Cells, second: _Cells, subtract_drift: bool) -> Floats:
    before, after = _common(first.ids, second.ids)
    moves = second.places[after] - first.places[before]
    if subtract_drift and len(moves):
        moves -= moves.mean(axis=0)
    return np.hypot(moves[:, 0], moves[:, 1])


def _against_lag(
    frames: Frames, subtract_drift: bool, measure: Callable[[Floats], Floats]
) -> Curve:
    frames = checked_frames(frames, least=2)
    times, n = times_of(frames), len(frames)
    even = np.allclose(np.diff(times), times[1] - times[0], rtol=1e-6, atol=0)
    lags = np.arange(n)
    if even and n > _MOST_LAGS:
        lags = np.unique([0, *np.geomspace(1, n - 1, _MOST_LAGS - 1).round().astype(int)])
    cells = _paths(frames)
    means = []
    for lag in lags:
        origins = range(0, n - lag, math.ceil((n - lag) / _MOST_ORIGINS)) if even else range(1)
        distances = np.concatenate(
            [_distances(cells[i], cells[i + lag], subtract_drift) for i in origins]
        )
        means.append(measure(distances).mean() if len(distances) else np.nan)
    return Curve(times[lags] - times[0], np.array(means))
