"""SAMoS's data and boundary files."""

import numpy as np
import pytest
from support import fingerprint

import avmcore as avm

# Two cells among six ghosts, with the ghosts out of order.
PARTICLES = """keys: id type x y nx ny area boundary
0 1 3 0 1 0 1 1
1 2 -0.9 0 0 1 2.5 0
2 1 -1 2 1 0 1 1
3 1 1 2 1 0 1 1
4 3 0.9 0.1 -1 0 3.5 0
5 1 -3 0 1 0 1 1
6 1 1 -2 1 0 1 1
7 1 -1 -2 1 0 1 1
"""
EDGES = "#\n0 0 3\n1 5 2\n2 3 2\n3 5 7\n4 6 0\n5 7 6\n"


def read(tmp_path, particles=PARTICLES, edges=EDGES, encoding="utf-8"):
    (tmp_path / "a.input").write_bytes(particles.encode(encoding))
    (tmp_path / "a.boundary").write_bytes(edges.encode(encoding))
    return avm.read_samos(tmp_path / "a.input", str(tmp_path / "a.boundary"))


def test_values(tmp_path):
    tissue = read(tmp_path)
    assert tissue.positions.tolist() == [[-0.9, 0], [0.9, 0.1]]
    assert tissue.types.tolist() == ["2", "3"]
    assert tissue.target_areas.tolist() == [2.5, 3.5]
    assert tissue.polarity.tolist() == [np.pi / 2, np.pi]
    assert tissue.boundaries[0].tolist() == [[3, 0], [1, 2], [-1, 2], [-3, 0], [-1, -2], [1, -2]]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("keys:", "#"),
        lambda text: "# made on Tuesday at 37 °C\n\n" + text.upper() + "\n\n",
        lambda text: text.replace("\n", " # a remark\r\n").replace(" ", "\t"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", ",").replace("\n", ",\n") + ",,,\n",
        lambda text: text.replace(" ", ", ").replace("keys:,", "#"),
        lambda text: text.replace(" ", ",").replace(":,", ": ").replace("\n", " # 1,2 3\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_other_ways_to_save_the_same(tmp_path, change, encoding):
    changed = read(tmp_path, change(PARTICLES), change(EDGES), encoding)
    assert fingerprint(changed) == fingerprint(read(tmp_path))


def test_edges_may_be_listed_both_ways(tmp_path):
    back = "".join("9 {2} {1}\n".format(*line.split()) for line in EDGES.splitlines()[1:])
    assert fingerprint(read(tmp_path, edges=EDGES + back)) == fingerprint(read(tmp_path))


def test_no_header_means_the_plain_columns(tmp_path):
    rows = [line.split() for line in PARTICLES.splitlines()[1:]]
    tissue = read(
        tmp_path, "".join(f"{r[0]} {r[1]} 2 {r[2]} {r[3]} 0 0 0 0 {r[4]} {r[5]} 0\n" for r in rows)
    )
    assert tissue.positions.tolist() == [[-0.9, 0], [0.9, 0.1]]
    np.testing.assert_allclose(tissue.target_areas, 4 * np.pi)


@pytest.mark.parametrize(
    ("particles", "edges", "words"),
    [
        ("", EDGES, "no particles"),
        (PARTICLES.replace("-0.9", "nan"), EDGES, "line 3: x must be a finite number"),
        (PARTICLES.replace("-0.9", "-0,9"), EDGES, "line 3: there are 9 columns"),
        (PARTICLES.replace(".", ","), EDGES, "line 3: numbers need a decimal point"),
        ("0 1 1 0,5 0,5 0 0 0 0 1 0 0", EDGES, "line 1: numbers need a decimal point"),
        (PARTICLES.replace(" ", ",").replace("-0.9", ""), EDGES, "line 3: x must be"),
        (PARTICLES.replace(" 2.5 0", " 2.5"), EDGES, "line 3: there are 7 columns"),
        (PARTICLES.replace(" y ", " why "), EDGES, "line 1.*name x and y"),
        (PARTICLES.replace("4 3 0.9", "1 3 0.9"), EDGES, "id 1 twice"),
        (PARTICLES.replace("3.5 0", "3.5 1"), EDGES, "line 6: a boundary particle"),
        (PARTICLES.replace("0.9 0.1", "9 9"), EDGES, "a.input: cell 1.*outside"),
        (PARTICLES, "#\n", "no boundary edges"),
        (PARTICLES, EDGES.replace("5 7 6\n", ""), "closed line"),
        (PARTICLES, EDGES.replace("5 7 6", "5 7 60"), "line 7.*no particle 60"),
        (PARTICLES, EDGES.replace("5 7 6", "7 6"), "line 7: expected"),
    ],
)
def test_faults_are_named_by_line(tmp_path, particles, edges, words):
    with pytest.raises(ValueError, match=words):
        read(tmp_path, particles, edges)


@pytest.mark.parametrize("seed", range(5))
def test_mangled_files_give_a_valid_tissue_or_a_value_error(tmp_path, seed):
    rng = np.random.default_rng(seed)
    refused = 0
    for _ in range(60):
        files = [PARTICLES.split(" "), EDGES.split(" ")]
        words = files[rng.integers(2)]
        words[rng.integers(len(words))] = rng.choice(
            ["", "0", "2", "-1", "1e400", "1e300", "x", "#", "\n", "keys:"]
        )
        try:
            read(tmp_path, *map(" ".join, files)).validate()
        except ValueError:
            refused += 1
    assert 20 < refused < 60


def test_an_endless_line_is_refused_before_it_is_read(tmp_path):
    (tmp_path / "a.boundary").write_text("#\n")
    with (tmp_path / "a.input").open("w") as file:
        file.write("keys: id x y\n" + "0 1.5 2.5\n" * 100)
        file.truncate(1 << 30)
    with pytest.raises(ValueError, match=r"a.input: line 102 is longer than"):
        avm.read_samos(tmp_path / "a.input", tmp_path / "a.boundary")
