"""What a run knows of its output files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..running.simulation import Simulation, writer_state
from .sharing import locked


class Mark(NamedTuple):
    """How far an output has got. Format version 1 has only the first three entries."""

    step: int = -1
    # The length and CRC-32 of the file that grows. For a trajectory: the number of frames, and the
    # CRC-32 of the last one's positions.
    size: int = 0
    crc: int = 0
    # The CRC-32 of the last frame, in a trajectory or in a file of its own; 0 if there is none.
    frame_crc: int | None = None
    # Drawn at random when the output was begun. Files carry it too; see `sharing.set_owner`.
    owner: str = ""
    # The writer's class and quantities when the growing file was begun.
    heading: tuple[str, ...] = ()

    @classmethod
    def of(cls, values: Iterable[Any]) -> Mark:
        """From a checkpoint's values, which may be of any type."""
        step, size, crc, frame_crc, owner, heading = cls(*values)
        return cls(
            int(step),
            int(size),
            int(crc),
            None if frame_crc is None else int(frame_crc),
            str(owner),
            tuple(map(str, heading)),
        )


class Outputs:
    """A simulation's outputs, by path.

    Attributes:
        marks: They go into checkpoints and pickles, for the resumed run.
        stamps: How the files looked when this very object left them at their marks. An output
            with a mark but no stamp is being resumed, and may be cut back to its mark.
    """

    def __init__(self) -> None:
        self.marks: dict[Path, Mark] = {}
        self.stamps: dict[Path, tuple[object, ...]] = {}
        self._reserved: set[Path] = set()

    @contextmanager
    def reserved(self, path: Path) -> Iterator[None]:
        """Keeps other runs, in any process, away from this output. Blocks may be nested."""
        if path in self._reserved:
            yield
            return
        with locked(path):
            try:
                self._reserved.add(path)
                yield
            finally:
                self._reserved.discard(path)


def outputs_of(sim: Simulation) -> Outputs:
    outputs: Outputs = writer_state(sim).setdefault("outputs", Outputs())
    return outputs
