"""The lines of a configuration file: `command [subject] [{ key = value; flag }]`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

from ..io.opening import open_text

_MOST_BYTES = 1 << 20


@dataclass
class Command:
    """Each option must be asked for, so that `finish` can refuse those that are not translated."""

    where: str
    name: str
    subject: str
    options: dict[str, str | None]
    notes: list[str] = field(default_factory=list)
    _asked: set[str] = field(default_factory=set)

    def note(self, text: str) -> None:
        if (line := f"{self.where}: {text}") not in self.notes:
            self.notes.append(line)

    def refuse(self, reason: str) -> NoReturn:
        raise ValueError(f"{self.where}: {f'{self.name} {self.subject}'.strip()}: {reason}")

    def flag(self, key: str) -> bool:
        self._asked.add(key)
        return key in self.options

    def flags(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if self.flag(key)]

    def word(self, key: str, default: str | None = None) -> str:
        value = self.options[key] if self.flag(key) else default
        if value is None:
            self.refuse(f"{key} needs a value")
        return value

    def number(self, key: str, default: float | None = None, least: float = -math.inf) -> float:
        return self.to_number(
            key, self.word(key, None if default is None else repr(default)), least
        )

    def positive(self, key: str, default: float | None = None) -> float:
        value = self.number(key, default)
        if value < 1e-300:
            self.refuse(f"{key} must be positive, but is {value}")
        return value

    def whole(self, key: str, default: int | None = None, least: int = 0) -> int:
        return self.to_whole(key, self.word(key, None if default is None else repr(default)), least)

    def to_number(self, key: str, text: str, least: float = -math.inf) -> float:
        if not re.fullmatch(
            r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", text, re.ASCII
        ) or math.isinf(float(text)):
            self.refuse(f"{key} must be a number, but is {text[:40]!r}")
        if float(text) < least:
            self.refuse(f"{key} must be at least {least}, but is {text}")
        return float(text)

    def to_whole(self, key: str, text: str, least: int = 0) -> int:
        value = self.to_number(key, text, least)
        if not value.is_integer() or abs(value) > 2**43:
            self.refuse(f"{key} must be a whole number below 2^43, but is {text}")
        return int(value)

    def only(self, key: str, value: float) -> None:
        """An option that avmcore has only at SAMoS's default."""
        if not math.isclose(self.number(key, value), value, rel_tol=1e-4):
            self.refuse(f"{key} is supported only at its default, {value:g}")

    def finish(self) -> None:
        if unknown := [key for key in self.options if key not in self._asked]:
            self.refuse(f"the option {unknown[0]!r} is not supported")


def read_commands(path: Path) -> list[Command]:
    with open_text(path, most_bytes=_MOST_BYTES) as file:
        lines = [line.partition("#")[0].replace("\x1a", "").strip() for line in file]
    return [_parse(f"{path}, line {n}", line) for n, line in enumerate(lines, start=1) if line]


def _parse(where: str, line: str) -> Command:
    head, brace, body = line.partition("{")
    words = head.split()
    command = Command(where, words[0][:40] if words else "{", "".join(words[1:2]), {})
    body, closing, rest = body.partition("}")
    if not 1 <= len(words) <= 2 or (brace and not closing):
        command.refuse(
            "expected a command, at most one name, and any options within { } on this line"
        )
    if rest := rest.strip("; \t"):
        command.note(f"as in SAMoS, {rest[:40]!r} after the }} has no effect")
    for option in re.split("[;,]", body):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not key and not equals:
            continue
        if not re.fullmatch(r"\w+", key, re.ASCII) or (
            equals and not re.fullmatch(r"[-+\w./]+", value, re.ASCII)
        ):
            command.refuse(
                f"cannot read the option {option.strip()[:40]!r}; options are parted by ';'"
            )
        if command.options.setdefault(key, value or None) != (value or None):
            command.note(f"{key} is given twice; as in SAMoS, the first value counts")
    return command
