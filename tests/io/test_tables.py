"""The log file and data frames."""

import numpy as np
import pandas as pd
import pytest
from support import lively

import avmcore as avm


def test_the_log_holds_each_due_step_to_the_last_digit(tmp_path):
    path = tmp_path / "logs" / "run.csv"
    frames = avm.Recorder(100)
    writer = avm.LogWriter(path, 100, quantities={"pressure, mean": lambda s: s.pressure().mean()})
    sim = lively(avm.Tissue.disk(30), writers=[writer, frames])
    sim.run(150)
    sim.run(150)
    log = pd.read_csv(path, dtype=str).map(float)
    assert list(log.step) == [0, 100, 200, 300]
    assert list(log.n_cells) == [frame.n_cells for frame in frames]
    assert list(log.mean_area) == [frame.areas.mean() for frame in frames]
    last = log.iloc[-1]
    assert (last.time, last.energy, last.division) == (
        sim.time,
        sim.energy(),
        sim.events["division"],
    )
    assert last["pressure, mean"] == sim.pressure().mean()


def test_an_earlier_log_is_kept_unless_told(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text("precious")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        lively(avm.Tissue.disk(5), writers=[avm.LogWriter(path, 1)]).run(1)
    assert path.read_text() == "precious"
    lively(avm.Tissue.disk(5), writers=[avm.LogWriter(path, 1, overwrite=True)]).run(1)
    assert len(pd.read_csv(path)) == 2


def test_data_frame():
    tissue = avm.Tissue.disk(12, types={"a": 0.5, "b": 0.5})
    tissue.fields["x"] = 3
    table = tissue.to_dataframe()
    np.testing.assert_array_equal(table[["x", "y"]], tissue.positions)
    np.testing.assert_array_equal(table.area, tissue.areas)
    assert list(table.type) == list(tissue.types)
    assert (table["field:x"] == 3).all()
