"""SAMoS's logs and dumps belong to one run."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import lively

import avmcore as avm

WRITERS = {
    "log": lambda name, **options: avm.SamosLog(name, 10, ["vp_energy"], **options),
    "one file": lambda name, **options: avm.SamosDump(
        name, 10, "full", ["coordinate"], multi=False, **options
    ),
    "frames": lambda name, **options: avm.SamosDump(name, 10, "full", ["coordinate"], **options),
    "vtp": lambda name, **options: avm.SamosDump(name, 10, "vtp", dual=True, **options),
    "late frames": lambda name, **options: avm.SamosDump(
        name, 10, "full", ["coordinate"], start=30, **options
    ),
    "late file": lambda name, **options: avm.SamosDump(
        name, 10, "full", ["coordinate"], start=30, multi=False, **options
    ),
}


@pytest.fixture(params=WRITERS)
def begin(request, tmp_path):
    def begin(seed, folder="out", **options):
        writer = WRITERS[request.param](tmp_path / folder / "a", **options)
        return lively(avm.Tissue.disk(8, seed=seed), writers=[writer])

    return begin


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("a*")}


def test_resuming_replaces_only_the_runs_own_later_output(begin, tmp_path):
    begin(1, "whole").run(40)
    sim = begin(1)
    sim.run(20)
    sim.save(tmp_path / "saved.avm")
    sim.run(40)
    avm.Simulation.load(tmp_path / "saved.avm").run(20)
    assert contents(tmp_path / "out") == contents(tmp_path / "whole") != {}


@pytest.mark.parametrize("resumed", [True, False])
def test_a_run_leaves_what_another_has_written_since(begin, tmp_path, resumed):
    first = begin(1)
    first.run(20)
    first.save(tmp_path / "saved.avm")
    begin(2, overwrite=True).run(60)
    others = contents(tmp_path / "out")
    with pytest.raises(FileExistsError, match="another run"):
        (avm.Simulation.load(tmp_path / "saved.avm") if resumed else first).run(20)
    assert contents(tmp_path / "out") == others != {}


def test_a_file_of_version_0_1_0_keeps_its_order_of_columns(tmp_path):
    """That version wrote the two files: 4 cells at step 0, with `boundary` before `shape_param`."""
    shutil.copytree(Path(__file__).parents[1] / "data" / "samos_dump_0.1.0", tmp_path / "old")
    for _ in range(2):
        sim = avm.Simulation.load(tmp_path / "old" / "saved.avm")
        sim.run(1)
        sim.save(tmp_path / "old" / "saved.avm")
    boundary, shape_index = np.loadtxt(tmp_path / "old" / "a.dat").reshape(3, -1, 2)[-1].T
    np.testing.assert_allclose(shape_index[boundary == 0], sim.tissue.shape_indices)
