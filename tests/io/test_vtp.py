"""VTP files, held against the vtk package's own reader and writer."""

from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
from support import lively, shoelace, simulate
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLPolyDataWriter

import avmcore as avm


def vtk_read(path):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetErrorCode() == 0
    return reader.GetOutput()


def vtk_cell_data(data, name):
    return vtk_to_numpy(data.GetCellData().GetArray(name))


def by_id(mesh):
    order = np.argsort(np.concatenate(mesh.cell_data["id"]))
    polygons = [mesh.points[corners] for block in mesh.cells for corners in block.data]
    data = {name: np.concatenate(blocks)[order].tolist() for name, blocks in mesh.cell_data.items()}
    return data, [polygons[i].tolist() for i in order]


@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_vtk_finds_each_value_on_the_right_polygon(build, tmp_path):
    tissue = build(80, types={"red": 0.5, 'a <"odd"> & name': 0.5})
    tissue.fields["dose"] = np.arange(80) / 7
    tissue.fields["area"] = 5
    sim = lively(tissue, writers=[avm.VTPWriter(tmp_path, 300)])
    sim.run(300)
    data = vtk_read(tmp_path / "cells_0000000300.vtp")
    assert data.GetNumberOfPolys() == data.GetNumberOfCells() == tissue.n_cells

    rows = np.searchsorted(tissue.ids, vtk_cell_data(data, "id"))
    assert sorted(rows) == list(range(tissue.n_cells))
    for cell, row in enumerate(rows):
        corners = vtk_to_numpy(data.GetCell(cell).GetPoints().GetData())[:, :2]
        np.testing.assert_array_equal(corners, tissue.polygons[row])
        assert shoelace(corners) == pytest.approx(vtk_cell_data(data, "area")[cell])
    for name, values in {
        "area": tissue.areas,
        "perimeter": tissue.perimeters,
        "shape_index": tissue.shape_indices,
        "n_neighbors": tissue.n_neighbors,
        "age": tissue.ages,
        "dose": tissue.fields["dose"],
        "field:area": tissue.fields["area"],
    }.items():
        np.testing.assert_array_equal(vtk_cell_data(data, name), values[rows])
    for name, vectors in {
        "velocity": tissue.velocities,
        "force": sim.cell_forces(),
        "polarity": np.column_stack([np.cos(tissue.polarity), np.sin(tissue.polarity)]),
    }.items():
        np.testing.assert_array_equal(
            vtk_cell_data(data, name), np.pad(vectors[rows], ((0, 0), (0, 1)))
        )
    codes = [
        data.GetFieldData().GetArray(f"type:{name}").GetValue(0) for name in tissue.types[rows]
    ]
    np.testing.assert_array_equal(vtk_cell_data(data, "type"), codes)


def test_triangulation_boundaries_and_the_pvd(tmp_path):
    tissue = avm.Tissue.annulus(60, 4)
    writer = avm.VTPWriter(tmp_path / "deep" / "er", 10, triangulation=True, boundaries=True)
    sim = simulate(tissue, dt=0.25, writers=[writer])
    sim.run(15)
    sim.run(5)
    entries = list(ElementTree.parse(writer.folder / "tissue.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == [0] * 3 + [2.5] * 3 + [5] * 3
    cells, triangles, lines = (
        vtk_read(writer.folder / entry.get("file")) for entry in entries[-3:]
    )
    n_ghosts = sum(map(len, tissue.boundaries))
    assert cells.GetNumberOfPolys() == 60
    assert triangles.GetNumberOfPolys() == 2 * 60 + n_ghosts
    assert lines.GetNumberOfLines() == n_ghosts
    ends = vtk_to_numpy(lines.GetPoints().GetData())[
        vtk_to_numpy(lines.GetLines().GetConnectivityArray())
    ]
    assert np.linalg.norm(ends[::2] - ends[1::2], axis=1).sum() == pytest.approx(
        avm.analysis.boundary_length(tissue)
    )


def test_a_periodic_tissue_has_no_lines_to_write(tmp_path):
    writer = avm.VTPWriter(tmp_path, 1, triangulation=True, boundaries=True)
    simulate(avm.Tissue.periodic(50), writers=[writer]).run(0)
    assert vtk_read(tmp_path / "boundaries_0000000000.vtp").GetNumberOfCells() == 0
    assert 50 < vtk_read(tmp_path / "triangulation_0000000000.vtp").GetNumberOfPolys() < 100


def test_arrays_longer_than_a_compressed_block(tmp_path):
    points = np.random.default_rng(0).random((2**17, 3))  # a whole number of blocks
    meshio.Mesh(points, [("vertex", [[0]])], point_data={"flag": points[:, 0] > 0.5}).write(
        tmp_path / "a.vtp"
    )
    data = vtk_read(tmp_path / "a.vtp")
    np.testing.assert_array_equal(vtk_to_numpy(data.GetPoints().GetData()), points)
    np.testing.assert_array_equal(
        meshio.read(tmp_path / "a.vtp").point_data["flag"], points[:, 0] > 0.5
    )


def test_mixed_cells_keep_their_data(tmp_path):
    cells = [("triangle", [[0, 1, 2]]), ("vertex", [[3]]), ("line", [[0, 3], [1, 3]])]
    meshio.Mesh(np.eye(4, 2), cells, cell_data={"n": [[3], [1], [2, 2]]}).write(tmp_path / "a.vtp")
    data = vtk_read(tmp_path / "a.vtp")
    assert [data.GetCell(i).GetNumberOfPoints() for i in range(4)] == list(vtk_cell_data(data, "n"))


@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZMA"])
@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "Raw"])
def test_meshio_reads_what_we_and_vtk_write(mode, compressor, tmp_path):
    mesh = avm.Tissue.disk(30).to_meshio()
    mesh.write(tmp_path / "ours.vtp")
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(vtk_read(tmp_path / "ours.vtp"))
    writer.SetFileName(str(tmp_path / "theirs.vtp"))
    getattr(writer, f"SetDataModeTo{mode.replace('Raw', 'Appended')}")()
    getattr(writer, f"SetCompressorTypeTo{compressor}")()
    writer.SetEncodeAppendedData(mode != "Raw")
    if compressor == "LZMA":
        writer.SetByteOrderToBigEndian()
    assert writer.Write()
    for name in ("ours.vtp", "theirs.vtp"):
        assert by_id(meshio.read(tmp_path / name)) == by_id(mesh)


def test_damaged_files_raise_or_read_but_never_exit(tmp_path):
    path = tmp_path / "a.vtp"
    avm.Tissue.disk(5).to_meshio().write(path)
    whole = path.read_bytes()
    rng = np.random.default_rng(0)
    for cut in rng.integers(0, len(whole) - 1, 30):
        path.write_bytes(whole[:cut])
        with pytest.raises(ValueError, match="a.vtp"):
            meshio.read(path)
    refusals = []
    for place in rng.integers(0, len(whole), 400):
        path.write_bytes(whole[:place] + bytes([rng.choice(list(b"A9z-/"))]) + whole[place + 1 :])
        try:
            meshio.read(path)
        except ValueError as error:
            refusals.append(str(error))
    assert len(refusals) > 100
    assert all("a.vtp" in refusal for refusal in refusals)


def test_earlier_output_is_kept_unless_told(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    simulate(avm.Tissue.disk(5), writers=[avm.VTPWriter(tmp_path, 1)]).run(2)
    earlier = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(FileExistsError, match="overwrite=True"):
        simulate(avm.Tissue.disk(6), writers=[avm.VTPWriter(tmp_path, 1)]).run(2)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == earlier
    simulate(avm.Tissue.disk(6), writers=[avm.VTPWriter(tmp_path, 1, overwrite=True)]).run(0)
    assert {path.name for path in tmp_path.iterdir()} == {
        "notes.txt",
        "tissue.pvd",
        "cells_0000000000.vtp",
    }
