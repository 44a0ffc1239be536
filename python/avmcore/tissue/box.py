"""The geometry of a periodic box (Lx, Ly, shear); None is the open plane."""

import numpy as np

from ..base.inputs import Floats

Box = tuple[float, float, float] | None


def sides(box: Box) -> Floats:
    """The two sides, as rows; zero in the open plane."""
    lx, ly, shear = box or (0.0, 0.0, 0.0)
    return np.array([[lx, 0.0], [shear * ly, ly]])


def nearest_images(vectors: Floats, box: Box) -> Floats:
    """Each vector's image with |x| <= Lx/2 and |y| <= Ly/2."""
    for axis in (1, 0) if box else ():
        side = sides(box)[axis]
        vectors = vectors - np.outer(np.round(vectors[:, axis] / side[axis]), side)
    return vectors
