"""Every example runs in its quick mode and ends in a picture; the benchmarks run too."""

import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    (picture,) = tmp_path.rglob(f"{script.stem}.png")
    assert np.asarray(Image.open(picture).convert("L")).std() > 10


@pytest.mark.parametrize(
    ("command", "last_row"),
    [
        ("speed.py --quick", "| 400 |"),
        ("time_step.py --seeds 2 --until 20", "| Steps | 4000 ± 0 |"),
    ],
)
def test_the_benchmarks_run(command, last_row):
    folder = EXAMPLES[0].parents[1] / "benchmarks"
    output = subprocess.check_output([sys.executable, *command.split()], cwd=folder, text=True)
    assert output.splitlines()[-1].startswith(last_row)
