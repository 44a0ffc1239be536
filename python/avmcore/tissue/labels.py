"""Cell centres from a segmentation mask."""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from .. import _core
from ..base import inputs
from ..base.inputs import Floats, Ints


def measure_labels(image: Any, background: int | None) -> tuple[Floats, Ints, Ints]:
    """Each label's centroid as (column, row), the label, and its number of pixels."""
    from scipy import ndimage

    if isinstance(image, str | os.PathLike):
        from PIL import Image

        with Image.open(image) as file:
            if (planes := getattr(file, "n_frames", 1)) > 1:
                raise ValueError(f"{image} holds {planes} images; pass one of them as an array")
            image = np.asarray(file)
    image = np.asarray(image)
    if image.ndim != 2:
        raise ValueError(
            "image must be one plane of labels, not a stack or in colour, but has the shape "
            f"{image.shape}"
        )
    if image.dtype.kind not in "biu" and not (
        np.isfinite(inputs.floats("image", image)).all() and (image == np.rint(image)).all()
    ):
        raise ValueError("image must hold whole numbers, one for each cell")
    rows, columns = np.nonzero(image != background)
    labels, index, sizes = np.unique(
        image[rows, columns].astype(np.int64), return_inverse=True, return_counts=True
    )
    if not 1 <= len(labels) <= _core.most_cells:
        raise ValueError(
            f"image must hold from 1 to {_core.most_cells} labels besides the background, but "
            f"holds {len(labels)}"
        )
    if len(labels) == 1 and ndimage.label(image != background)[1] > 1:
        raise ValueError(
            "image is a binary mask; number its cells first, as scipy.ndimage.label does"
        )
    centres = (
        np.column_stack([np.bincount(index, columns), np.bincount(index, rows)]) / sizes[:, None]
    )
    return centres, labels, sizes
