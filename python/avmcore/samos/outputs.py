"""SAMoS's `log` and `dump` commands, as writers."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from .script import Code, call
from .syntax import Command
from .writers import DUMP_COLUMNS, DUMP_ENDINGS, LOG_QUANTITIES


class _Output(NamedTuple):
    kind: str
    name: Path
    every: int
    arguments: tuple[object, ...]
    options: dict[str, object]


class Outputs:
    """The writers so far. SAMoS has no command that ends one."""

    def __init__(self, folder: Path, overwrite: bool, checkpoint_every: int | None) -> None:
        self.folder, self.overwrite, self.checkpoint_every = folder, overwrite, checkpoint_every
        self.logs: list[Command] = []
        self._by_file: dict[Path, _Output] = {}
        if checkpoint_every is not None:
            file = folder / "checkpoint.avm"
            self._by_file[file] = _Output("CheckpointWriter", file, checkpoint_every, (), {})

    def add_log(self, command: Command) -> None:
        if any(key != key.lower() and key.lower() in LOG_QUANTITIES for key in command.options):
            command.note("the columns are in alphabetical order; SAMoS puts capitals first")
            command.options = {
                key.lower() if key.lower() in LOG_QUANTITIES else key: value
                for key, value in command.options.items()
            }
        if command.flag("boundary_bending_energy"):
            command.note("boundary_bending_energy is the energy itself, where SAMoS logs 0")
        self.logs.append(command)
        self._add(command, "SamosLog", self.folder, "", command.flags(LOG_QUANTITIES))

    def add_dump(self, command: Command, ghost_type: int) -> None:
        kind = command.word("type")
        if kind not in DUMP_ENDINGS:
            command.refuse(f"the type {kind} is not supported, but {', '.join(DUMP_ENDINGS)} are")
        if command.word("group", "all") not in ("all", "tissue"):
            command.refuse("a dump of a group is not supported")
        command.only("step_offset", 0)
        if kind == "full" and not command.flags(DUMP_COLUMNS):
            command.finish()
            command.refuse("it names no quantity to write")
        self._add(
            command,
            "SamosDump",
            self.folder / command.word("directory", "."),
            f".{DUMP_ENDINGS[kind]}",
            kind,
            command.flags(DUMP_COLUMNS),
            start=command.whole("start", 0),
            multi=command.flag("multi"),
            **dict.fromkeys(command.flags(["header", "keys", "dual", "include_mesh"]), True),
            ghost_type=ghost_type,
        )

    def _add(
        self,
        command: Command,
        kind: str,
        folder: Path,
        ending: str,
        *arguments: object,
        **options: object,
    ) -> None:
        if not re.fullmatch(r"\w[\w.-]*", command.subject):
            command.refuse("its name may hold only letters, digits, '_', '-' and '.'")
        file, every = folder / (command.subject + ending), command.whole("freq", 100, least=1)
        output = _Output(kind, folder / command.subject, every, arguments, options)
        if self._by_file.setdefault(file, output) != output:
            command.refuse(f"another command writes {file.name} too; give this one another name")

    def are_due(self, step: int) -> bool:
        """Whether a log or dump falls on this step."""
        return any(
            step % output.every == 0
            for output in self._by_file.values()
            if output.kind != "CheckpointWriter"
        )

    def writers(self, propulsion: object) -> list[Code]:
        """`propulsion` is the integrators' v0 / mu, which SAMoS does not count as a force."""
        return [
            call(
                kind,
                str(name),
                every,
                *arguments,
                **options,
                without_propulsion=propulsion if kind == "SamosDump" else None,
                overwrite=self.overwrite or None,
            )
            for kind, name, every, arguments, options in self._by_file.values()
        ]
