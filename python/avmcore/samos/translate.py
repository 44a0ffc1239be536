"""From a configuration file to a script: the commands in their order, a stage for each `run`."""

from __future__ import annotations

import re
from pathlib import Path

from .. import _inputs
from ..io.files import PathLike
from ..io.samos import read_layout
from ..io.samos_output import DUMP_COLUMNS, DUMP_ENDINGS, LOG_QUANTITIES
from .groups import Groups
from .motion import Integrator, Motion, population_rules, read_integrator
from .potentials import KINDS, Term, Terms
from .script import Code, Script, call, spread
from .syntax import Command, read_commands

# The commands that add values to a term: that term's command, and whether they go by pair.
_PARAMETERS = {
    "pair_type_param": ("pair_potential", False),
    "pair_param": ("pair_potential", True),
    "external_param": ("external", False),
    "external_align_param": ("external_align", False),
    "align_param": ("pair_align", True),
}
# How SAMoS finds neighbours, which changes no result.
_NLIST = (
    "rcut",
    "pad",
    "build_faces",
    "triangulation",
    "build_contacts",
    "contact_distance",
    "max_perimeter",
    "max_iter",
    "circumcenter",
)


def translate(
    path: PathLike,
    *,
    steps: int | None = None,
    output: PathLike = ".",
    overwrite: bool = False,
    checkpoint_every: int | None = None,
) -> Script:
    """Raises ValueError, with the line and the name, for anything that is not supported.

    Args:
        steps: Stop after this many steps in all.
        output: The folder for logs and dumps. Input is looked for beside the file first.
        checkpoint_every: Also write `checkpoint.avm` there.
    """
    path = Path(path)
    cap = None if steps is None else _inputs.integer("steps", steps)
    translator = _Translator(path, cap, Path(output), overwrite, checkpoint_every)
    commands = read_commands(path)
    for number, command in enumerate(commands):
        translator.take(
            command,
            more_runs=any(later.name == "run" for later in commands[number + 1 :])
            if command.name == "run"
            else True,
        )
    if not translator.script.stages:
        raise ValueError(f"{path} has no run command")
    if commands[-1].name != "run":
        commands[-1].refuse("it comes after the last run, and would have no effect")
    return translator.script


class _Translator:
    def __init__(
        self,
        path: Path,
        cap: int | None,
        output: Path,
        overwrite: bool,
        checkpoint_every: int | None,
    ) -> None:
        self.path, self.cap, self.output = path, cap, output
        self.overwrite = overwrite or None
        self.script = Script()
        self.files: dict[str, Path] = {}
        self.groups: Groups | None = None
        self.dt: float | None = None
        self.static_boundary: Command | None = None
        self.terms: dict[tuple[str, str], Term] = {}
        self.integrators: dict[tuple[str, str], Integrator] = {}
        self.populations: dict[tuple[str, str], Command] = {}
        self.writers: dict[Path, Code] = {}
        self.settings: dict[str, object] = {}
        self.step = 0
        if checkpoint_every is not None:
            file = output / "checkpoint.avm"
            self.writers[file] = call(
                "CheckpointWriter", str(file), checkpoint_every, overwrite=self.overwrite
            )

    def note(self, command: Command, text: str) -> None:
        if (line := f"{command.where}: {text}") not in self.script.notes:
            self.script.notes.append(line)

    def take(self, command: Command, more_runs: bool) -> None:
        name, subject = command.name, command.subject
        if name in {kind for kind, _ in KINDS}:
            if (name, subject) not in KINDS:
                command.refuse(
                    f"those that are supported are {', '.join(s for n, s in KINDS if n == name)}"
                )
            self.terms[name, subject] = Term(command)
        elif name in _PARAMETERS:
            owner, by_pair = _PARAMETERS[name]
            if (term := self.terms.get((owner, subject))) is None:
                command.refuse(f"it needs {owner} {subject} before it")
            (term.by_pair if by_pair else term.by_type).append(command)
        elif name == "population":
            self.populations[subject, command.word("group", "all")] = command
        else:
            self._act(command, more_runs)
            command.finish()

    def _act(self, command: Command, more_runs: bool) -> None:
        match command.name:
            case "input" | "read_cell_boundary":
                self._file(command)
            case "group":
                self._particles(command).define(command)
            case "timestep":
                self.dt = command.to_number("the step", command.subject, least=1e-300)
            case "integrator":
                key = command.subject, command.word("group", "all")
                if key in self.integrators:
                    command.refuse("this group has that integrator already; disable it first")
                self.integrators[key] = read_integrator(
                    command, self._particles(command), self.dt, self.note
                )
            case "disable" | "disable_population":
                active = self.integrators if command.name == "disable" else self.populations
                if active.pop((command.subject, command.word("group", "all")), None) is None:
                    command.refuse("there is none on this group")
            case "log":
                quantities = command.flags(LOG_QUANTITIES)
                self._writer(command, "SamosLog", "", quantities)
            case "dump":
                self._dump(command)
            case "run":
                self._run(command, more_runs)
            case _:
                self._housekeeping(command)

    def _housekeeping(self, command: Command) -> None:
        match command.name, command.subject:
            case ("messages" | "config", _):
                command.flag("type")
                self.note(command, f"{command.name} writes no file; --to-python shows the set-up")
            case ("box", "fixed") | ("constraint", "plane"):
                command.flags(["lx", "ly", "lz", "unlimited"])
                if command.name == "constraint" and not command.flag("unlimited"):
                    self.note(
                        command,
                        "the plane is unlimited: nothing stops the tissue at the sides of the box",
                    )
            case ("nlist", ""):
                command.flags(_NLIST)
                self.static_boundary = command if command.flag("static_boundary") else None
            case ("ntypes", _):
                command.to_whole("the number", command.subject)
            case _:
                command.refuse("this is not supported")

    def _file(self, command: Command) -> None:
        if command.name in self.files:
            command.refuse("it is given twice")
        found = [
            path
            for path in (self.path.parent / command.subject, Path(command.subject))
            if path.is_file()
        ]
        if not found:
            command.refuse(
                f"there is no such file beside {self.path.name}, nor in the working folder"
            )
        self.files[command.name] = found[0]

    def _particles(self, command: Command) -> Groups:
        if self.groups is None:
            if len(self.files) < 2:
                command.refuse("it needs input and read_cell_boundary before it")
            particles, _, is_ghost = read_layout(
                self.files["input"], self.files["read_cell_boundary"]
            )
            self.groups = Groups(particles, is_ghost)
        return self.groups

    def _writer(
        self, command: Command, kind: str, ending: str, *arguments: object, **options: object
    ) -> None:
        if not re.fullmatch(r"\w[\w.-]*", command.subject):
            command.refuse("its name may hold only letters, digits, '_', '-' and '.'")
        folder = self.output / (command.word("directory", ".") if ending else ".")
        if (file := folder / (command.subject + ending)) in self.writers:
            command.refuse(f"another command writes {file.name} too")
        every = command.whole("freq", 100, least=1)
        self.writers[file] = call(
            kind,
            str(folder / command.subject),
            every,
            *arguments,
            **options,
            overwrite=self.overwrite,
        )

    def _dump(self, command: Command) -> None:
        kind = command.word("type")
        if kind not in DUMP_ENDINGS:
            command.refuse(f"the type {kind} is not supported, but {', '.join(DUMP_ENDINGS)} are")
        if command.word("group", "all") not in ("all", "tissue"):
            command.refuse("a dump of a group is not supported")
        self._writer(
            command,
            "SamosDump",
            f".{DUMP_ENDINGS[kind]}",
            kind,
            command.flags(DUMP_COLUMNS),
            start=command.whole("start", 0),
            multi=command.flag("multi"),
            **dict.fromkeys(command.flags(["header", "keys", "dual", "include_mesh"]), True),
            ghost_type=int(self._particles(command).ghost_types[0]),
        )
        if kind == "full" and not command.flags(DUMP_COLUMNS):
            command.refuse("it names no quantity to write")

    def _run(self, command: Command, more_runs: bool) -> None:
        # SAMoS takes one step more than it is told, after its last output.
        steps = command.to_whole("the number of steps", command.subject) + more_runs
        steps = steps if self.cap is None else min(steps, self.cap - self.step)
        self.step += steps
        groups = self._particles(command)
        if not self.integrators:
            command.refuse("it needs an integrator before it")
        motion = Motion(list(self.integrators.values()), groups)
        if self.static_boundary and motion.of_ghosts:
            self.static_boundary.refuse(
                "static_boundary is supported only if no integrator moves the boundary"
            )
        if not self.static_boundary and not motion.of_ghosts:
            self.note(command, "a boundary that does not move gets no new particles either")

        terms = Terms(groups, motion.dt, self.note)
        codes = [
            (name.endswith("align"), terms.translate(term))
            for (name, _), term in self.terms.items()
        ]
        if not motion.turners and any(aligns for aligns, _ in codes):
            self.note(command, "no integrator turns the cells, so the aligners have no effect")
        seeds = [i.seed for i in self.integrators.values()] + [
            c.whole("seed", 0) for c in self.populations.values()
        ]
        settings = {
            "tissue.fixed_boundary": motion.of_ghosts is None,
            "tissue.pinned": motion.pinned(),
            "sim.forces": [code for aligns, code in codes if not aligns] + motion.propulsion(),
            "sim.alignment": [code for aligns, code in codes if aligns and motion.turners],
            "sim.population": [
                rule
                for c in self.populations.values()
                for rule in population_rules(c, groups, self.note)
            ],
            "sim.integrator": motion.integrator(),
            "sim.writers": list(self.writers.values()),
            "sim.seed": sum(seed * 1_000_003**i for i, seed in enumerate(seeds)) % 2**64,
        }
        lines, groups.lines = groups.lines, []
        lines += self._changes(settings) if self.script.stages else []
        if not self.script.stages:
            lines = self._first_stage(settings, lines)
        self.settings = settings
        if self.output / "checkpoint.avm" in self.writers:
            lines.append(f"sim.notes['samos_stage'] = {len(self.script.stages)}")
        if motion.tolerance is None:
            lines.append(f"sim.run({steps})")
        elif steps:
            lines += [
                "sim.run(0)",
                f"sim.minimize({motion.tolerance!r}, max_steps={steps})",
                f"sim.step += {steps}",
            ]
            lines += [] if more_runs else ["sim.run(0)"]
        self.script.stages.append(lines)

    def _changes(self, settings: dict[str, object]) -> list[str]:
        return [
            f"{name} = {spread(value)}"
            for name, value in settings.items()
            if value != self.settings[name]
        ]

    def _first_stage(self, settings: dict[str, object], field_lines: list[str]) -> list[str]:
        files = str(self.files["input"]), str(self.files["read_cell_boundary"])
        return [
            f"tissue = {call('read_samos', *files)}",
            *field_lines,
            *(
                f"{name} = {value!r}"
                for name, value in settings.items()
                if name.startswith("tissue.") and repr(value) != "False"
            ),
            "sim = avm.Simulation(",
            "    tissue,",
            *(
                f"    {name[4:]}={spread(value, '    ')},"
                for name, value in settings.items()
                if name.startswith("sim.")
            ),
            "    topology='fixed',",
            ")",
        ]
