"""A tissue as meshio meshes and as a table."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any

import meshio
import numpy as np
from numpy.typing import NDArray

from ..base.inputs import Floats, Ints
from ..base.optional import require
from .arrays import CellArrays

if TYPE_CHECKING:
    import pandas

Columns = dict[str, NDArray[Any]]


def polygon_blocks(indices: Ints, offsets: Ints) -> tuple[list[tuple[str, Ints]], list[Ints]]:
    """Polygons grouped by their number of corners, as meshio wants, and the rows of each group."""
    sizes = np.diff(offsets)
    blocks, rows = [], []
    for size in np.unique(sizes).tolist():
        rows.append(np.flatnonzero(sizes == size))
        corners = indices[offsets[rows[-1], None] + np.arange(size)]
        blocks.append(({3: "triangle", 4: "quad"}.get(size, "polygon"), corners))
    return blocks, rows


def cell_mesh(tissue: CellArrays, forces: Floats | None = None) -> meshio.Mesh:
    """One polygon per cell. `type` is a code; the field data "type:<name>" holds each name's."""
    vertices, indices, offsets = tissue.tessellation
    blocks, rows = polygon_blocks(indices, offsets)
    columns: Columns = {
        **scalar_columns(tissue),
        "type": tissue.type_codes,
        "position": in_space(tissue.positions),
        "velocity": in_space(tissue.velocities),
        "polarity": in_space(np.column_stack([np.cos(tissue.polarity), np.sin(tissue.polarity)])),
    }
    if forces is not None:
        columns["force"] = in_space(forces)
    columns |= field_columns(tissue, {*columns, "force"})
    return meshio.Mesh(
        in_space(vertices),
        blocks,
        cell_data={name: [values[row] for row in rows] for name, values in columns.items()},
        field_data={
            f"type:{name}": np.array([code]) for code, name in enumerate(tissue.type_names)
        },
    )


def triangle_mesh(tissue: CellArrays) -> meshio.Mesh:
    """The Delaunay triangles, less those that cross a periodic box. Ghosts have the id -1."""
    points, triangles = inner_triangles(tissue)
    ids = np.full(len(points), -1)
    ids[: tissue.n_cells] = tissue.ids
    return meshio.Mesh(in_space(points), [("triangle", triangles)], point_data={"id": ids})


def inner_triangles(tissue: CellArrays) -> tuple[Floats, Ints]:
    points, triangles = tissue.triangulation
    if tissue.box is not None:
        spans = np.ptp(points[triangles], axis=1)
        triangles = triangles[(spans < np.array(tissue.box[:2]) / 2).all(axis=1)]
    return points, triangles


def junction_mesh(tissue: CellArrays) -> meshio.Mesh:
    """A line for each junction, with the ids of its cells (-1 for a ghost) and its fields."""
    ids, lengths = tissue.junctions
    columns: Columns = {"first": ids[:, 0], "second": ids[:, 1], "length": lengths}
    columns |= _labelled(tissue.junction_fields, columns)
    return meshio.Mesh(
        in_space(tissue.junction_ends.reshape(-1, 2)),
        [("line", np.arange(2 * len(ids)).reshape(-1, 2))],
        cell_data={name: [values] for name, values in columns.items()},
    )


def boundary_mesh(tissue: CellArrays) -> meshio.Mesh:
    """The boundary edges, each with the number of its loop."""
    sizes = [len(loop) for loop in tissue.boundaries]
    ends = tissue.boundary_edges.reshape(-1, 2)
    return meshio.Mesh(
        in_space(ends),
        [("line", np.arange(len(ends)).reshape(-1, 2))],
        cell_data={"loop": [np.repeat(np.arange(len(sizes)), sizes)]},
    )


def cell_table(tissue: CellArrays) -> pandas.DataFrame:
    columns: Columns = {
        "id": tissue.ids,
        "x": tissue.positions[:, 0],
        "y": tissue.positions[:, 1],
        "type": tissue.types,
        **scalar_columns(tissue),
        "vx": tissue.velocities[:, 0],
        "vy": tissue.velocities[:, 1],
        "polarity": tissue.polarity,
    }
    return require("pandas", "pandas").DataFrame(
        columns | field_columns(tissue, {*columns, "step", "time"})
    )


def scalar_columns(tissue: CellArrays) -> Columns:
    return {
        "id": tissue.ids,
        "parent": tissue.parents,
        "area": tissue.areas,
        "target_area": tissue.target_areas,
        "perimeter": tissue.perimeters,
        "shape_index": tissue.shape_indices,
        "n_neighbors": tissue.n_neighbors,
        "age": tissue.ages,
    }


def field_columns(tissue: CellArrays, taken: Container[str]) -> Columns:
    """The user's fields; one that is called like a built-in array gets the prefix "field:"."""
    return _labelled(tissue.fields, taken)


def _labelled(fields: Mapping[str, Floats], taken: Container[str]) -> Columns:
    columns: Columns = {}
    for name, values in fields.items():
        label = name
        while label in taken or (label != name and label in fields):
            label = f"field:{label}"
        columns[label] = values
    return columns


def in_space(vectors: Floats) -> Floats:
    return np.column_stack([vectors, np.zeros(len(vectors))])
