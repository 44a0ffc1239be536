"""Configuration files against what SAMoS itself computed from them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import avmcore as avm

DATA = json.loads((Path(__file__).parents[1] / "data" / "samos_runs.json").read_text())


@pytest.mark.parametrize("name", DATA["runs"])
def test_logs_and_dumps_are_samoss(name, tmp_path):
    run = DATA["runs"][name]
    files = {
        "input": DATA["input"],
        "boundary": DATA["boundary"],
        "conf": DATA["head"] + run["conf"],
    }
    for ending, lines in files.items():
        (tmp_path / f"a.{ending}").write_text("\n".join(lines))
    avm.samos.translate(tmp_path / "a.conf", output=tmp_path).run()

    # SAMoS prints energies to 7 digits, forces to 8, and directors and areas to 6 decimals.
    np.testing.assert_allclose(np.loadtxt(tmp_path / "a.log"), run["log"], rtol=5e-7)
    with (tmp_path / "cell_0000000040.dat").open() as file:
        cells = pd.read_csv(file, sep=" ", names=file.readline().split()[1:]).query("boundary == 0")
    for column, expected in run["cells"].items():
        tolerance = 1e-6 if column in ("nx", "ny", "area") else 1e-7
        np.testing.assert_allclose(cells[column], expected, rtol=0, atol=tolerance, err_msg=column)
