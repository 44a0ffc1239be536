"""GSD's file layer, version 2: a header, an index of chunks, a list of their names, and the data.

The `gsd` package cannot drop frames or open a file that was cut off, and it writes over the first
frames' entries when there is no room to grow the index.

Here a frame only fills unused space, and then counts from the one write that updates the header.
For that, the header gives the index just the length that is in use. An index that is full, or
that needs new names, is left where it is and written anew at the end of the file, so the earlier
ones can be found again: they all start with the same entry.
"""

from __future__ import annotations

import os
import shutil
import struct
import weakref
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .opening import replacing
from .sharing import try_lock

_MAGIC = 0x65DF65DF65DF65DF
_HEADER = struct.Struct("<5Q2I64s64s80x")
_ENTRY = np.dtype(
    [
        *[("frame", "<u8"), ("rows", "<u8"), ("location", "<u8"), ("columns", "<u4")],
        *[("name", "<u2"), ("type", "u1"), ("flags", "u1")],
    ]
)
_DTYPES = {
    code: np.dtype(f"<{name}")
    for code, name in enumerate(["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8"], 1)
}
_CODES = {dtype: code for code, dtype in _DTYPES.items()}
_ITEM_SIZES = np.array([_DTYPES[code].itemsize if code in _DTYPES else 0 for code in range(256)])
_NAME_BLOCK = 64
_FIRST_NAMES = b"configuration/step\0configuration/dimensions\0"
_PER_CELL = "log/particles/"

Entries = NDArray[np.void]


class _Header(NamedTuple):
    magic: int = _MAGIC
    index_at: int = 0
    n_entries: int = 0
    names_at: int = 0
    n_name_blocks: int = 0
    schema_version: int = 1 << 16 | 4
    version: int = 2 << 16
    application: bytes = b"avmcore"
    schema: bytes = b"hoomd"


class GSDReader:
    """The whole frames of a file. `is_cut_off` says whether it once had more."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._file = path.open("rb", buffering=0)
        self.close = weakref.finalize(self, self._file.close)
        try_lock(self._file, shared=True)
        header = _read_header(self._file)
        self.is_cut_off = _is_cut_off(self._file, header)
        if self.is_cut_off:
            header = _earlier_header(self._file, header, None)
        self._entries = _whole_frames(self._file, header.index_at, header.n_entries)
        self._names = {name: i for i, name in enumerate(_read_names(self._file, header))}
        self.n_frames = _count(self._entries)
        self._starts = np.searchsorted(self._entries["frame"], np.arange(self.n_frames + 1))

    def chunk_exists(self, frame: int, name: str) -> bool:
        return len(self._find(frame, name)) > 0

    def read_chunk(self, frame: int, name: str) -> NDArray[Any]:
        """Its values, in one row."""
        if not len(found := self._find(frame, name)):
            raise KeyError(name)
        size = int(_sizes(found)[0])
        content = _read(self._file, int(found["location"][0]), size)
        if len(content) < size:
            raise ValueError(f"frame {frame} is no longer there")
        return np.frombuffer(bytearray(content), _DTYPES[int(found["type"][0])])

    def _find(self, frame: int, name: str) -> Entries:
        entries = self._entries[self._starts[frame] : self._starts[frame + 1]]
        return entries[entries["name"] == self._names[name]] if name in self._names else entries[:0]

    def __reduce__(self) -> tuple[Any, ...]:
        return GSDReader, (self._path,)


def append_frame(path: Path, frame: int, chunks: Mapping[str, NDArray[Any]]) -> None:
    """Starts a file, or adds to one that `append_frame` or `keep_frames` left with `frame` frames.

    Readers fill a missing chunk from frame 0, so every frame gets all per-cell chunks of the file:
    NaN where it has no such values.
    """
    with path.open("r+b" if frame else "wb") as file:
        header = _read_header(file) if frame else _Header()
        old_names = _read_names(file, header)
        names = list(dict.fromkeys([*old_names, *chunks]))
        if len(names) >= 2**16:
            raise ValueError(
                f"a GSD file holds fewer than {2**16} names, but these are {len(names)}"
            )
        absent = np.full(chunks["particles/N"][0], np.nan)
        arrays = {
            i: np.ascontiguousarray(chunks.get(name, absent))
            for i, name in enumerate(names)
            if name in chunks or name.startswith(_PER_CELL)
        }
        new = np.array(
            [
                (frame, len(array), 0, int(np.prod(array.shape[1:])), i, _CODES[array.dtype], 0)
                for i, array in arrays.items()
            ],
            _ENTRY,
        )
        n_entries = header.n_entries + len(new)
        moves = names != old_names or _capacity(n_entries) > _capacity(header.n_entries)
        old, gaps, name_list = new[:0], new[:0], b""
        end = max(_size(file), _HEADER.size)
        index_at = header.index_at + _ENTRY.itemsize * header.n_entries
        if moves:
            old = _read_entries(file, header.index_at, header.n_entries)
            gaps = _gaps(old, names)
            n_entries += len(gaps)
            index_at, name_list = end, _name_list(names)
            end += _ENTRY.itemsize * _capacity(n_entries)
            header = header._replace(
                index_at=index_at, names_at=end, n_name_blocks=len(name_list) // _NAME_BLOCK
            )

        file.seek(end)
        file.write(name_list)
        for row, array in enumerate(arrays.values()):
            new["location"][row] = file.tell()
            file.write(array.tobytes())
        gaps["location"] = file.tell()  # they all share one run of NaN
        file.write(np.full(gaps["rows"].max(initial=0), np.nan).tobytes())

        entries = np.concatenate([old, gaps, new])
        index = entries[np.lexsort((entries["name"], entries["frame"]))].tobytes()
        file.seek(index_at)
        file.write(index.ljust(end - index_at if moves else 0, b"\0"))
        _commit(file, header._replace(n_entries=n_entries))


def keep_frames(path: Path, n_frames: int) -> None:
    """Drops all that follows them, in place. Open readers keep the old file, if a copy fits."""
    with path.open("r+b") as file:
        header = _read_header(file)
        kept = _earlier_header(file, header, n_frames)
        drops = _count(_whole_frames(file, header.index_at, header.n_entries)) > n_frames
        if drops and not try_lock(file):
            with suppress(OSError), replacing(path.resolve()) as copy:
                shutil.copyfileobj(file, copy)
    with path.open("r+b") as file:
        entries = _read_entries(file, kept.index_at, kept.n_entries)
        name_list = _name_list(_read_names(file, kept)[: int(entries["name"].max()) + 1])
        kept = kept._replace(n_name_blocks=len(name_list) // _NAME_BLOCK)
        index = entries.tobytes().ljust(_ENTRY.itemsize * _capacity(len(entries)), b"\0")
        ends = [kept.index_at + len(index), kept.names_at + len(name_list)]
        if kept != header:
            _commit(file, kept)
        file.truncate(max(*ends, int((entries["location"] + _sizes(entries)).max())))
        for location, content in (kept.index_at, index), (kept.names_at, name_list):
            if _read(file, location, len(content)) != content:
                file.seek(location)
                file.write(content)


def _commit(file: BinaryIO, header: _Header) -> None:
    """The header reaches the disk after all that it points to."""
    for content in b"", _HEADER.pack(*header):
        file.seek(0)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _gaps(entries: Entries, names: list[str]) -> Entries:
    """An entry for each per-cell chunk that a frame lacks, with no location yet."""
    like = entries[entries["name"] == names.index(_PER_CELL + "area")]
    gaps = [entries[:0]]
    for i, name in enumerate(names):
        if name.startswith(_PER_CELL):
            gaps.append(like[~np.isin(like["frame"], entries["frame"][entries["name"] == i])])
            gaps[-1]["name"] = i
    return np.concatenate(gaps)


def _is_cut_off(file: BinaryIO, header: _Header) -> bool:
    ends = (
        header.index_at + _ENTRY.itemsize * header.n_entries,
        header.names_at + _NAME_BLOCK * header.n_name_blocks,
    )
    listed = np.count_nonzero(_read_entries(file, header.index_at, header.n_entries)["location"])
    whole = _whole_frames(file, header.index_at, header.n_entries)
    return max(ends) > _size(file) or bool(listed > len(whole))


def _earlier_header(file: BinaryIO, header: _Header, n_frames: int | None) -> _Header:
    """The header as it was after `n_frames` frames, or after the last that is whole."""

    def names_at(location: int) -> list[str]:
        return _read_names(file, header._replace(names_at=location))

    name_lists = partial(_copies, file, _FIRST_NAMES, header.names_at)
    latest = islice(name_lists(), 2 if _is_cut_off(file, header) else 1)
    names = max(map(names_at, latest), key=len, default=[])

    first = _read(file, header.index_at, _ENTRY.itemsize)
    if len(first) < _ENTRY.itemsize:
        first = _read(file, _HEADER.size, _ENTRY.itemsize)
    best, found, last_frame_at = np.empty(0, _ENTRY), header, 0
    for location in _copies(file, first, header.index_at):
        entries = _whole_frames(file, location, header.n_entries)
        nameless = entries["frame"][entries["name"] >= len(names)]
        limit = min(n_frames or _count(entries), int(nameless.min(initial=_count(entries))))
        if limit < _count(best):
            break
        if limit:
            best = entries[entries["frame"] < limit]
            found = found._replace(index_at=location, n_entries=len(best))
            last_frame_at = best["location"][best["frame"] == limit - 1].min()
        if location < last_frame_at:  # so no earlier index lists that frame
            break
    if not len(best):
        raise ValueError("it has no whole frame")

    needed = names[: int(best["name"].max()) + 1]
    for location in name_lists():
        if names_at(location)[: len(needed)] == needed:
            found = found._replace(names_at=location)
        if location < last_frame_at:
            break
    return found


def _copies(file: BinaryIO, start: bytes, latest: int) -> Iterator[int]:
    """Where an index or a list of names is and was before, going back from `latest`."""
    location = latest + 1
    while any(start) and (location := _find_last(file, start, location)) >= 0:
        yield location


def _whole_frames(file: BinaryIO, index_at: int, most: int) -> Entries:
    entries = _read_entries(file, index_at, most)
    steps = np.diff(entries["frame"], prepend=np.uint64(0))
    used = (_sizes(entries) > 0) & (entries["location"] > 0) & (entries["flags"] == 0) & (steps < 2)
    if not used.all():
        entries = entries[: used.argmin()]
    elif len(entries) < most:  # the file ends within the index, perhaps within a frame's entries
        entries = entries[entries["frame"] < _count(entries) - 1]
    beyond = entries["location"].astype(float) + _sizes(entries, float) > _size(file)
    return entries[entries["frame"] < entries["frame"][beyond][0]] if beyond.any() else entries


def _read_header(file: BinaryIO) -> _Header:
    header = _Header(*_HEADER.unpack(_read(file, 0, _HEADER.size).ljust(_HEADER.size, b"\0")))
    if header.magic != _MAGIC or header.version >> 16 != 2:
        raise ValueError("it does not start like a GSD file of version 2")
    if (application := header.application.rstrip(b"\0")) != b"avmcore":
        raise ValueError(f"it was written by {application.decode(errors='replace')}")
    return header


def _read_entries(file: BinaryIO, location: int, most: int) -> Entries:
    content = _read(file, location, _ENTRY.itemsize * most)
    return np.frombuffer(content, _ENTRY, len(content) // _ENTRY.itemsize)


def _read_names(file: BinaryIO, header: _Header) -> list[str]:
    content = _read(file, header.names_at, _NAME_BLOCK * header.n_name_blocks)
    names = takewhile(bool, content.split(b"\0")[:-1])
    return [name.decode(errors="replace") for name in names]


def _name_list(names: list[str]) -> bytes:
    content = "".join(f"{name}\0" for name in names).encode()
    return content + bytes(-len(content) % _NAME_BLOCK)


def _capacity(n_entries: int) -> int:
    """The room that an index has at least: like `gsd`, we start with 128 entries and double."""
    return max(128, 1 << (n_entries - 1).bit_length())


def _count(entries: Entries) -> int:
    return int(entries["frame"][-1]) + 1 if len(entries) else 0


def _sizes(entries: Entries, dtype: type = np.uint64) -> NDArray[Any]:
    factors = entries["rows"], entries["columns"], _ITEM_SIZES[entries["type"]]
    sizes: NDArray[Any] = np.prod([factor.astype(dtype) for factor in factors], axis=0)
    return sizes


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size


def _read(file: BinaryIO, location: int, most: int) -> bytes:
    size = min(most, _size(file) - location)
    return os.pread(file.fileno(), size, location) if size > 0 and location >= 0 else b""


def _find_last(file: BinaryIO, pattern: bytes, before: int) -> int:
    """Where `pattern` last starts before that place, or -1."""
    block = 1 << 20
    for end in range(min(before, _size(file)), 0, -block):
        start = max(end - block, 0)
        if (found := _read(file, start, end - start + len(pattern) - 1).rfind(pattern)) >= 0:
            return start + found
    return -1
