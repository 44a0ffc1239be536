"""Opening users' files and making ours."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from .sharing import scratch_file

PathLike = str | os.PathLike[str]

MOST_BYTES = 8 << 30


def open_text(path: PathLike, encoding: str | None = None, most_bytes: int = MOST_BYTES) -> TextIO:
    """Opens a text file, however it was saved. Without a mark, it is UTF-8 or else Windows-1252."""
    path = Path(path)
    if path.stat().st_size > most_bytes:
        raise ValueError(
            f"{path} has {path.stat().st_size} bytes, beyond the limit of {most_bytes}"
        )
    try:
        return path.open(encoding=encoding or _encoding_of(path), errors="replace")
    except LookupError:
        raise ValueError(f"there is no encoding {encoding!r}") from None


def _encoding_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(1 << 20)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [start[parity:200:2].count(0) for parity in (0, 1)]
    if max(zeros) > len(start[:200]) / 4 and min(zeros) < 3:
        return "utf-16-be" if zeros[0] > zeros[1] else "utf-16-le"
    if b"\0" in start[:200]:
        raise ValueError(f"{path} is not a text file; save a spreadsheet as CSV")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


@contextmanager
def replacing(path: Path, *, durably: bool = False) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole; `durably`, once it is on the disk."""
    if path.exists() and not path.is_file():  # a device, which must not be replaced
        with path.open("wb") as file:
            yield file
        return
    partial = path.with_name(f".{path.name}.partial")
    with scratch_file(partial, wait=True) as file:
        yield file
        file.flush()
        if durably:
            os.fsync(file.fileno())
        partial.replace(path)
