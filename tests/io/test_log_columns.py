"""Each number in a log stands under its own heading."""

import csv

import pytest
from support import lively

import avmcore as avm
from avmcore.io.tables.log import _COLUMNS


def constants(**values):
    return {name: lambda _, value=value: value for name, value in values.items()}


def logged(path, *quantities):
    """One row for each set of quantities."""
    sim = lively(avm.Tissue.disk(7))
    for step, each in enumerate(quantities):
        sim.writers = [avm.LogWriter(path, 1, quantities=each)]
        sim.run(min(step, 1))
    with path.open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    assert len(set(names)) == len(names)
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))


def test_quantities_may_be_reordered_dropped_and_taken_up_again(tmp_path):
    log = logged(
        tmp_path / "a.csv", constants(a=1, b=2), constants(b=3, a=4), constants(b=5), constants(a=6)
    )
    assert (log["a"], log["b"]) == (["1", "4", "", "6"], ["2", "3", "5", ""])


@pytest.mark.parametrize("name", ["b", "energy", "t1", "flip"])
def test_a_new_quantity_is_refused(tmp_path, name):
    with pytest.raises(ValueError, match=rf"without the quantities \['{name}'\]"):
        logged(tmp_path / "a.csv", constants(a=1), constants(a=1, **{name: 2}))
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 2


def test_a_quantity_with_a_built_in_name_gets_a_column_of_its_own(tmp_path):
    own = constants(step=41, t1=42, **{"quantity:t1": 43})
    log = logged(tmp_path / "a.csv", own, own, {})
    assert (log["step"], log["t1"][0]) == (["0", "1", "2"], "0")
    for name, value in {"quantity:step": 41, "quantity:quantity:t1": 42, "quantity:t1": 43}.items():
        assert log[name] == [str(value), str(value), ""]


def test_a_column_that_version_1_lacked_gives_way_to_a_quantity(tmp_path, monkeypatch):
    monkeypatch.setitem(_COLUMNS, "flip", lambda _: 7)
    log = logged(tmp_path / "a.csv", constants(flip=42), {})
    assert (log["flip"], log["event:flip"]) == (["42", ""], ["7", "7"])


def test_odd_names_and_values_stay_in_their_cells(tmp_path):
    odd = {text: text for text in ["a\rb", "a\nb", "a\r\nb", 'a",b', "", " é", "'=a"]}
    own = constants(**odd, **{"=a": "formula"})
    log = logged(tmp_path / "a.csv", own, own)
    assert {name: log[name] for name in odd} == {name: [name] * 2 for name in odd}
    assert log["quantity:'=a"] == ["formula"] * 2


@pytest.mark.parametrize(
    "make",
    [
        lambda path, names: avm.SamosLog(path, 1, names),
        lambda path, names: avm.SamosDump(path.with_suffix(""), 1, "full", names, multi=False),
    ],
)
def test_a_samos_file_keeps_its_columns_and_its_kind(tmp_path, make):
    path = tmp_path / "a.dat"
    sim = lively(avm.Tissue.disk(7), writers=[make(path, ["velocity"])])
    sim.run(1)
    before = path.read_bytes()
    for writer in make(path, ["area"]), avm.LogWriter(path, 1), avm.TrajectoryWriter(path, 1):
        sim.writers = [writer]
        with pytest.raises(ValueError, match=r"was begun by a Samos.*\['velocity'\]"):
            sim.run(1)
    assert path.read_bytes() == before
