"""Every example runs in its quick mode and ends in a picture."""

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
    if "__main__" in script.read_text():  # it starts worker processes, which must import it
        subprocess.run([sys.executable, *sys.argv], check=True)
    else:
        runpy.run_path(str(script))
    (picture,) = tmp_path.rglob(f"{script.stem}.png")
    assert np.asarray(Image.open(picture).convert("L")).std() > 10
