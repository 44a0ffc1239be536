"""Pictures and films."""

import imageio_ffmpeg
import numpy as np
import pytest
from matplotlib import colormaps, colors
from PIL import Image
from support import circle, lively

import avmcore as avm


def colors_at_centres(ax, tissue):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1] / 255
    column, row = ax.transData.transform(tissue.positions).astype(int).T
    return pixels[row, column]


@pytest.mark.parametrize("build", [avm.Tissue.disk, avm.Tissue.periodic])
def test_each_cell_is_painted_with_its_value(build):
    tissue = build(40)
    values = np.random.default_rng(0).random(40)
    ax = avm.plot(tissue, color=values, clim=(0, 1), boundary=False)
    np.testing.assert_allclose(
        colors_at_centres(ax, tissue), colormaps["viridis"](values), atol=0.01
    )


def test_types_named_after_colours_get_them():
    tissue = avm.Tissue.disk(20, types={"red": 0.5, "blue": 0.5})
    expected = colors.to_rgba_array([f"tab:{name}" for name in tissue.types])
    np.testing.assert_allclose(colors_at_centres(avm.plot(tissue), tissue), expected, atol=0.01)


def test_names_fields_and_overlays(tmp_path):
    tissue = avm.Tissue.annulus(50, 3)
    tissue.fields["dose"] = np.arange(50)
    for name, values in [
        ("dose", np.arange(50)),
        ("shape_index", tissue.shape_indices),
        ("areas", tissue.areas),
    ]:
        np.testing.assert_array_equal(avm.plot(tissue, name).collections[0].get_array(), values)
    walls = [avm.SoftCore(), avm.Wall(circle(12, 30))]
    ax = avm.plot(
        tissue, "wheat", arrows="polarity", triangulation=True, walls=walls, path=tmp_path / "a.png"
    )
    np.testing.assert_allclose(ax.collections[1].U, np.cos(tissue.polarity))
    assert len(ax.lines) == 2 + 1 + 1  # mesh edges and points, the open lines, a wall
    assert Image.open(tmp_path / "a.png").width > 500


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"color": "aera"}, "'aera'.*area"),
        ({"color": [1, 2]}, "one value per cell"),
        ({"arrows": np.eye(2)}, "rows"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        avm.plot(avm.Tissue.disk(5), **options)


def test_names_are_not_read_as_mathematics():
    tissue = avm.Tissue.disk(4, types=r"$\bad$")
    tissue.fields[r"$\worse$"] = 1
    for color in ("type", r"$\worse$"):
        assert colors_at_centres(avm.plot(tissue, color), tissue).shape == (4, 4)


@pytest.mark.slow
def test_films(tmp_path):
    frames = avm.Recorder(100)
    lively(avm.Tissue.disk(20), writers=[frames]).run(300)
    gif = avm.animate(
        frames, tmp_path / "a.gif", color=lambda frame: frame.ages, arrows="velocity", dpi=40
    )
    assert Image.open(gif).n_frames == 4
    mp4 = avm.animate(frames, tmp_path / "a.mp4", dpi=41)
    assert len(list(imageio_ffmpeg.read_frames(str(mp4)))) == 1 + 4  # after the metadata
    with pytest.raises(ValueError, match="gif.*mp4.*avi"):
        avm.animate(frames, tmp_path / "a.avi")
