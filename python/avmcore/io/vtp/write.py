"""Writing a meshio mesh as VTK XML PolyData: binary and zlib-compressed."""

from __future__ import annotations

import base64
import re
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import ArrayLike

from ..opening import PathLike, replacing

# VTK numbers its cells section after section, in this order.
_SECTIONS = {
    "Verts": ("vertex",),
    "Lines": ("line",),
    "Polys": ("triangle", "quad", "polygon"),
}
_KINDS = {"i": "Int", "u": "UInt", "f": "Float"}
_BLOCK_BYTES = 1 << 20


def write_vtp(filename: PathLike, mesh: meshio.Mesh) -> None:
    known = [kind for kinds in _SECTIONS.values() for kind in kinds]
    for block in mesh.cells:
        if block.type not in known:
            raise ValueError(f"VTP holds only {known}, but the mesh has {block.type!r} cells")

    root = ElementTree.Element(
        "VTKFile",
        type="PolyData",
        version="1.0",
        byte_order="LittleEndian",
        header_type="UInt64",
        compressor="vtkZLibDataCompressor",
    )
    data = ElementTree.SubElement(root, "PolyData")
    fields = ElementTree.SubElement(data, "FieldData")
    for name, values in mesh.field_data.items():
        _add_array(fields, name, np.atleast_1d(values))

    points = np.asarray(mesh.points, dtype=np.float64)
    piece = ElementTree.SubElement(data, "Piece", NumberOfPoints=str(len(points)))
    _add_array(
        ElementTree.SubElement(piece, "Points"),
        "Points",
        np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
    )

    order: list[int] = []
    for section, kinds in _SECTIONS.items():
        numbers = [i for i, block in enumerate(mesh.cells) if block.type in kinds]
        order += numbers
        _add_cells(piece, section, [np.asarray(mesh.cells[i].data) for i in numbers])

    point_data = ElementTree.SubElement(piece, "PointData")
    for name, values in mesh.point_data.items():
        _add_array(point_data, name, values)
    cell_data = ElementTree.SubElement(piece, "CellData")
    for name, blocks in mesh.cell_data.items() if order else ():
        _add_array(cell_data, name, np.concatenate([blocks[i] for i in order]))

    ElementTree.indent(root)
    with replacing(Path(filename)) as file:
        file.write(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _add_cells(piece: ElementTree.Element, section: str, blocks: list[Any]) -> None:
    count = sum(len(block) for block in blocks)
    piece.set(f"NumberOf{section}", str(count))
    if count:
        element = ElementTree.SubElement(piece, section)
        sizes = np.concatenate([np.full(len(block), block.shape[1]) for block in blocks])
        _add_array(
            element, "connectivity", np.concatenate([b.ravel() for b in blocks]).astype(np.int64)
        )
        _add_array(element, "offsets", np.cumsum(sizes, dtype=np.int64))


def _add_array(parent: ElementTree.Element, name: str, values: ArrayLike) -> None:
    array = np.asarray(values)
    if array.dtype == bool:
        array = array.astype(np.uint8)
    if array.dtype.kind == "f" and array.dtype.itemsize != 4:
        array = array.astype(np.float64)
    if array.dtype.kind not in _KINDS:
        raise ValueError(f"VTP holds numbers, but the array {name!r} is of {array.dtype}")
    element = ElementTree.SubElement(
        parent,
        "DataArray",
        type=f"{_KINDS[array.dtype.kind]}{8 * array.dtype.itemsize}",
        # XML has no way to spell most control characters.
        Name=re.sub(r"[\x00-\x1f\ufffe\uffff]", lambda found: repr(found[0])[1:-1], name),
        NumberOfComponents=str(int(np.prod(array.shape[1:]))),
        NumberOfTuples=str(len(array)),
        format="binary",
    )
    raw = array.astype(array.dtype.newbyteorder("<")).tobytes()
    blocks = [zlib.compress(raw[i : i + _BLOCK_BYTES], 1) for i in range(0, len(raw), _BLOCK_BYTES)]
    header = np.array(
        [len(blocks), _BLOCK_BYTES, len(raw) % _BLOCK_BYTES, *map(len, blocks)], "<u8"
    )
    element.text = (
        base64.b64encode(header.tobytes()) + base64.b64encode(b"".join(blocks))
    ).decode()
