"""The Python script that a configuration file becomes. Every name in it goes through `repr`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Code:
    """An expression, to be put into the script as it is."""

    text: str

    def __repr__(self) -> str:
        return self.text


def call(name: str, *arguments: object, **options: object) -> Code:
    """A call of avmcore's `name`. Options that are None or an empty dict are left out."""
    named = [
        f"{key}={value!r}" for key, value in options.items() if value is not None and value != {}
    ]
    return Code(f"avm.{name}({', '.join([*map(repr, arguments), *named])})")


def spread(value: object, indent: str = "") -> str:
    """A list with an item on each line; anything else as it is."""
    if not isinstance(value, list) or not value:
        return repr(value)
    return "[\n" + "".join(f"{indent}    {item!r},\n" for item in value) + f"{indent}]"


@dataclass
class Script:
    """`stages` has the lines for each `run`; `notes` says where the result departs from SAMoS's."""

    stages: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        notes = "".join(f"# Note: {ascii(note)[1:-1]}\n" for note in self.notes)
        return f"{notes}import numpy as np\n\nimport avmcore as avm\n" + "".join(
            "\n" + "".join(f"{line}\n" for line in stage) for stage in self.stages
        )

    def run(self, first_stage: int = 0, **names: Any) -> Any:
        """Runs the stages from `first_stage` on, and returns the simulation."""
        exec("import numpy as np\nimport avmcore as avm", names)
        for stage in self.stages[first_stage:]:
            exec("\n".join(stage), names)
        return names["sim"]
