"""Reading VTK XML PolyData into a meshio mesh: ASCII, binary or appended, compressed or not."""

from __future__ import annotations

import base64
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray

from ...base.inputs import Ints
from ...tissue.export import polygon_blocks
from ..opening import PathLike

_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_NUMBERS = re.compile(r"(U?Int(8|16|32|64)|Float(32|64))")


def read_vtp(filename: PathLike) -> meshio.Mesh:
    """Raises ValueError for a damaged file: on meshio's own ReadError, `meshio.read` would exit."""
    content = Path(filename).read_bytes()
    try:
        return _File(content).mesh()
    except (
        ValueError,
        LookupError,
        OverflowError,
        ElementTree.ParseError,
        zlib.error,
        lzma.LZMAError,
    ) as error:
        raise ValueError(f"{filename} is not a VTP file that can be read: {error}") from error


class _File:
    def __init__(self, content: bytes) -> None:
        # Raw appended data is not XML, so it is cut off first.
        self.appended = b""
        if found := re.search(rb"<AppendedData[^>]*>\s*_", content):
            self.appended = content[found.end() : content.rfind(b"</AppendedData>")]
            content = content[: found.end()] + b"</AppendedData></VTKFile>"
        self.root = ElementTree.fromstring(content.lstrip())
        if self.root.get("type") != "PolyData":
            raise ValueError(f"it holds {self.root.get('type')}, not PolyData")
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.size_type = np.dtype(
            self.order + ("u8" if self.root.get("header_type") == "UInt64" else "u4")
        )
        self.compressor = self.root.get("compressor")
        if self.compressor and self.compressor not in _DECOMPRESSORS:
            raise ValueError(f"it uses {self.compressor}; save it with zlib or LZMA compression")

    def mesh(self) -> meshio.Mesh:
        pieces = self.root.findall("PolyData/Piece")
        if len(pieces) != 1 or int(pieces[0].get("NumberOfStrips", 0)):
            raise ValueError("it must have one piece, and no triangle strips")
        piece = pieces[0]
        n_points = int(piece.get("NumberOfPoints", 0))
        points = next(iter(self.arrays(piece, "Points", n_points).values()), np.empty((0, 3)))

        blocks: list[tuple[str, Ints]] = []
        rows: list[Ints] = []
        n_cells = 0
        for section in ("Verts", "Lines", "Polys"):
            if count := int(piece.get(f"NumberOf{section}", 0)):
                new_blocks, new_rows = self.cells(piece, section, count, len(points))
                blocks += new_blocks
                rows += [n_cells + row for row in new_rows]
                n_cells += count
        cell_data = self.arrays(piece, "CellData", n_cells)
        return meshio.Mesh(
            points,
            blocks,
            point_data=self.arrays(piece, "PointData", n_points),
            cell_data={name: [values[row] for row in rows] for name, values in cell_data.items()},
            field_data=self.arrays(self.root, "PolyData/FieldData"),
        )

    def cells(
        self, piece: ElementTree.Element, section: str, count: int, n_points: int
    ) -> tuple[list[tuple[str, Ints]], list[Ints]]:
        """Blocks for meshio, and for each the cells of this section that its rows come from."""
        arrays = self.arrays(piece, section)
        indices = arrays["connectivity"].astype(np.int64)
        offsets = np.concatenate([[0], arrays["offsets"].astype(np.int64)])
        sizes = np.diff(offsets)
        if len(sizes) != count or (sizes < 1).any() or offsets[-1] != len(indices):
            raise ValueError(f"the offsets of its {section} do not match their connectivity")
        if indices.min() < 0 or indices.max() >= n_points:
            raise ValueError(f"its {section} name points that it does not have")
        if section == "Polys":
            return polygon_blocks(indices, offsets)
        # meshio has no cells of many points or segments, so those are split up.
        cell = np.repeat(np.arange(count), sizes)
        if section == "Verts":
            return [("vertex", indices[:, None])], [cell]
        starts = np.flatnonzero(cell[:-1] == cell[1:])
        return [("line", np.column_stack([indices[starts], indices[starts + 1]]))], [cell[starts]]

    def arrays(
        self, parent: ElementTree.Element, group: str, length: int | None = None
    ) -> dict[str, NDArray[Any]]:
        """The arrays of numbers in a group; meshio has no place for strings."""
        found = {}
        for element in parent.findall(f"{group}/DataArray"):
            if _NUMBERS.fullmatch(element.get("type", "")):
                name = element.get("Name", "")
                found[name] = self.array(element)
                if length is not None and len(found[name]) != length:
                    raise ValueError(
                        f"the array {name!r} has {len(found[name])} entries, not {length}"
                    )
        return found

    def array(self, element: ElementTree.Element) -> NDArray[Any]:
        dtype = np.dtype(element.attrib["type"].lower())
        if element.get("format") == "ascii":
            values = np.array((element.text or "").split(), dtype=dtype)
        else:
            raw = self.unpack(self.stored_bytes(element))
            values = np.frombuffer(raw, self.order + dtype.str[1:]).astype(dtype)
        components = int(element.get("NumberOfComponents", 1))
        return values if components == 1 else values.reshape(-1, components)

    def stored_bytes(self, element: ElementTree.Element) -> bytes:
        if element.get("format") != "appended":
            return _from_base64((element.text or "").encode())
        start = int(element.attrib["offset"])
        offsets = [int(other.attrib["offset"]) for other in self.root.iterfind(".//*[@offset]")]
        stored = self.appended[start : min((o for o in offsets if o > start), default=None)]
        return (
            stored
            if self.root.find("AppendedData[@encoding='raw']") is not None
            else _from_base64(stored)
        )

    def unpack(self, stored: bytes) -> bytes:
        width = self.size_type.itemsize
        first = int(np.frombuffer(stored, self.size_type, 1)[0])
        if not self.compressor:
            return stored[width : width + first]
        _, block_size, _, *sizes = np.frombuffer(stored, self.size_type, 3 + first).tolist()
        blocks, start = [], width * (3 + first)
        for size in sizes:
            decompressor = _DECOMPRESSORS[self.compressor]()
            blocks.append(decompressor.decompress(stored[start : start + size], block_size + 1))
            if not decompressor.eof:
                raise ValueError("a compressed block is cut off, or longer than its header says")
            start += size
        return b"".join(blocks)


def _from_base64(text: bytes) -> bytes:
    """A header and its data may be encoded apart, each with its own padding."""
    return b"".join(
        base64.b64decode(part) for part in re.findall(rb"[^=]+=*", b"".join(text.split()))
    )
