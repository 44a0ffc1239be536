"""Opening users' files and making ours."""

from __future__ import annotations

import codecs
import os
from pathlib import Path

PathLike = str | os.PathLike[str]


def read_lines(path: PathLike) -> list[str]:
    """The lines of a text file whose content is ASCII but for comments, however it was saved."""
    raw = Path(path).read_bytes()
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    text = raw.decode(encoding, errors="replace").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def write_atomically(path: Path, content: bytes) -> None:
    """A reader sees the whole file or none of it."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def clear_the_way(earlier: list[Path], overwrite: bool) -> None:
    """Removes an earlier run's output, but only if told to."""
    if earlier and not overwrite:
        raise FileExistsError(
            f"{earlier[0]} is the output of an earlier run; write elsewhere, or pass overwrite=True"
        )
    for path in earlier:
        path.unlink()
