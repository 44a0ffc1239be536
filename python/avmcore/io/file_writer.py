"""What writers of files share: they keep earlier output, and resume their own."""

from __future__ import annotations

import os
import re
import zlib
from abc import abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _inputs
from ..parameters import Every
from ..writers import Writer
from .files import PathLike

if TYPE_CHECKING:
    from ..simulation import Simulation


class Mark(NamedTuple):
    """How far an output has got: its last step, and the length and CRC-32 of its growing file."""

    step: int = -1
    size: int = 0
    crc: int = 0


class Ledger:
    """A simulation's outputs, by path. It goes into checkpoints, for the resumed run."""

    def __init__(self) -> None:
        self.marks: dict[Path, Mark] = {}
        self.in_step: set[Path] = set()  # those that are known to stand at their marks


class FileWriter(Writer):
    """A new run refuses to replace files, unless `overwrite` is set. A resumed run first removes
    whatever was written after its checkpoint."""

    def __init__(self, path: PathLike, every: Every, overwrite: bool) -> None:
        super().__init__(every)
        self.path = Path(os.path.abspath(path))  # noqa: PTH100 (resolve would follow links)
        self.overwrite = _inputs.flag("overwrite", overwrite)

    @abstractmethod
    def _append(self, sim: Simulation, mark: Mark) -> Mark: ...

    def _files(self) -> list[Path]:
        """Those of its files that exist."""
        return [self.path] if self.path.is_file() and self.path.stat().st_size else []

    def _rewind(self, mark: Mark) -> Mark:
        """Cuts the output back to `mark`, and returns where it then stands."""
        return rewind_to(self.path, mark)

    def _arguments(self) -> dict[str, Any]:
        return {"path": self.path, "every": self.every, "overwrite": self.overwrite}

    def _check(self, sim: Simulation) -> None:
        if self.path not in sim._ledger.marks and not self.overwrite and (earlier := self._files()):
            raise FileExistsError(
                f"{earlier[0]} is the output of an earlier run; write elsewhere, or pass "
                "overwrite=True"
            )

    def _start(self, sim: Simulation) -> None:
        ledger = sim._ledger
        if self.path in ledger.in_step:
            return
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if self.path in ledger.marks:
            ledger.marks[self.path] = self._rewind(ledger.marks[self.path])
        else:
            for path in self._files():
                path.unlink()
            ledger.marks[self.path] = Mark()
        ledger.in_step.add(self.path)

    def write(self, sim: Simulation) -> None:
        self._check(sim)
        self._start(sim)
        mark = sim._ledger.marks[self.path]
        if sim.step <= mark.step:
            return
        try:
            sim._ledger.marks[self.path] = self._append(sim, mark)._replace(step=sim.step)
        except BaseException:
            sim._ledger.in_step.discard(self.path)
            with suppress(OSError):
                self._start(sim)
            raise


def append_at(path: Path, mark: Mark, content: bytes, footer: bytes = b"") -> Mark:
    """Adds to a growing file. The `footer` follows, and is written over next time."""
    with path.open("r+b" if mark.size else "wb") as file:
        if mark.size:
            file.seek(mark.size)
        file.write(content + footer)
    return Mark(mark.step, mark.size + len(content), zlib.crc32(content, mark.crc))


def rewind_to(path: Path, mark: Mark, footer: bytes = b"") -> Mark:
    """Cuts a growing file back, once its checksum has shown that it is this run's."""
    if not path.is_file():
        return Mark(mark.step)
    with path.open("r+b") as file:
        crc = 0
        while file.tell() < mark.size and (
            block := file.read(min(1 << 20, mark.size - file.tell()))
        ):
            crc = zlib.crc32(block, crc)
        if (file.tell(), crc) != (mark.size, mark.crc):
            raise FileExistsError(
                f"{path} is not as this run left it at step {mark.step}; move it away to start "
                "it anew"
            )
        file.write(footer if mark.size else b"")
        file.truncate()
    return mark


def numbered(folder: Path, pattern: str, after: int = -1) -> list[Path]:
    """The files in `folder` that match `pattern`, whose one group is a step beyond `after`."""
    names = sorted(path.name for path in folder.iterdir()) if folder.is_dir() else []
    return [
        folder / name
        for name in names
        if (found := re.fullmatch(pattern, name)) and int(found[1]) > after
    ]
