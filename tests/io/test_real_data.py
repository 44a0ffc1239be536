"""Other people's files, where they are at hand."""

import numpy as np
import pandas as pd
import pytest
from support import active_forces, assert_matches_qhull, simulate

import avmcore as avm


@pytest.mark.parametrize(
    ("stem", "cells", "ghosts"), [("growth/sfinal", 37, 37), ("cells_fixed/fixed", 1000, 496)]
)
def test_samos_set_ups(shared_data, stem, cells, ghosts):
    tissue = avm.read_samos(
        *(shared_data / "samos" / f"{stem}.{end}" for end in ("input", "boundary"))
    )
    assert (tissue.n_cells, [len(loop) for loop in tissue.boundaries]) == (cells, [ghosts])
    assert_matches_qhull(tissue)


def test_an_mdck_monolayer_relaxes_and_runs(shared_data):
    table = pd.read_csv(shared_data / "microscopy" / "mdck_tracks.csv").query("t == 0")
    tissue = avm.Tissue.from_points(table[["x", "y"]], mean_area=np.pi)
    assert (tissue.n_cells, len(tissue.boundaries)) == (len(table), 1)
    sim = simulate(
        tissue, *active_forces(3.7, 0.1), integrator=avm.Brownian(0.01, rotational_diffusion=0.05)
    )
    before = sim.energy()
    assert sim.minimize(1e-6).energy < before / 2
    sim.run(10_000)
    tissue.validate()
    assert_matches_qhull(tissue)
    assert tissue.areas.mean() == pytest.approx(np.pi, rel=0.1)
