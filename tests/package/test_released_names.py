"""Programs written for version 0.1.0 find everything where it was."""

import functools
import json
import pickle
import subprocess
import sys
from importlib import import_module, metadata

import pytest
from support import DATA

import avmcore as avm

NAMES = json.loads((DATA / "names_0.1.0.json").read_text())


@pytest.mark.parametrize("path", NAMES)
def test_every_name_imports_from_where_it_did(path):
    module = import_module(path)
    parent, _, last = path.rpartition(".")
    if path != "avmcore.samos.translate":  # as an attribute, that is the function
        assert functools.reduce(getattr, path.split(".")[1:], avm) is module
        if parent:
            assert getattr(__import__(parent, fromlist=[last]), last) is module
    for name in NAMES[path]:
        value = getattr(__import__(path, fromlist=[name]), name)
        assert pickle.loads(f"c{path}\n{name}\n.".encode()) is value
        if name in avm.__all__:
            assert value is getattr(avm, name)


def test_an_old_path_may_be_the_first_import():
    code = (
        "from avmcore.io.vtp_writer import VTPWriter; import avmcore.forces; "
        "from avmcore.io import *; print(avmcore.forces.Wall.__name__, SamosLog.__name__)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "Wall SamosLog\n"


def test_the_command_is_where_it_was():
    command = [sys.executable, "-m", "avmcore", "--version"]
    assert avm.__version__ in subprocess.check_output(command, text=True)
    (entry,) = metadata.entry_points(group="console_scripts", name="avmcore")
    assert entry.load() is import_module("avmcore.cli").main


def test_a_users_writer_keeps_its_own_names(tmp_path):
    class Steps(avm.Writer):
        start = check = reserve = restore = arguments = is_checkpoint = "the user's"
        _reserve = _restore = "the user's"

        def __init__(self):
            super().__init__(every=2)
            self.seen = []

        def write(self, sim):
            self.seen.append(sim.step)

    writer = Steps()
    sim = avm.Simulation(
        avm.Tissue.periodic(16), forces=[], integrator=avm.Brownian(0.01), writers=[writer]
    )
    sim.run(2)
    sim.save(tmp_path / "a.avm")
    avm.Simulation.load(tmp_path / "a.avm", functions={"Steps": writer}).run(2)
    assert (writer.seen, repr(writer)) == ([0, 2, 4], "Steps(every=2)")
