"""Tables of points as people save them."""

import numpy as np
import pytest

from heisenrho.sweeps import table_lines
from heisenrho.sweeps.point_files import read_points

pytestmark = pytest.mark.filterwarnings("error")
POINTS = [[0.1, -0.2], [1.5, 0.25]]


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, encoding="utf-8"):
        (tmp_path / "p.csv").write_bytes(text.encode(encoding))
        return read_points(tmp_path / "p.csv", columns)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "0.1,-0.2\n1.5,0.25",
        "Größen, run 3\r\n\r\na;b;\r\n0,1;-0,2;\r\n;;\r\n1,5;0,25;\r\n",
        "sep=;\n0,1;–0,2\n1,5;0,25",
        "0,1 -0,2\n1,5 0,25",
        "0,1\t-0,2\n1,5\t0,25",
        '"0,1","-0,2"\n"1,5","0,25"',
        "# l1 l2\n1D-1  -2*^-1 # first\n1.5 .25",
        "l2,,l1\n-0.2,,0.1\n0.25,,1.5",
        "lam2,t,lam1\n-0.2,7,0.1\n0.25,nan,1.5",
    ],
)
def test_real_tables(read, text, encoding):
    points = read(text, encoding=encoding)
    assert points.dtype == float and points.tolist() == POINTS


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
@pytest.mark.parametrize("cell", ["0.3j", "0.3i", "0.3*I", "0.3 I", "(0+0.3j)", "0. + 0.3*I", "0.0 + 0.3im", "0+0.3i"])
def test_complex_cells(read, cell, delimiter):
    assert read(delimiter.join(["−0.5", cell, cell])).tolist() == [[-0.5, 0.3j, 0.3j]]


@pytest.mark.parametrize(
    "text",
    [
        ",0,1\n0,0.1,-0.2\n1,1.5,0.25",
        '"V1" "V2"\n"1" 0.1 -0.2\n"2" 1.5 0.25',
        "  a  b\n0 0.1 -0.2\n1 1.5 0.25",
        "id,a,b\n7,0.1,-0.2\n3,1.5,0.25",
        "p1,0.1,-0.2\np2,1.5,0.25",
    ],
)
def test_labels_are_left_out_with_a_notice(read, text, capsys):
    assert read(text).tolist() == POINTS
    assert "left out column 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("O.1,0.2\n0.3,0.4", "line 1, column 1: 'O.1'"),
        ("#N/A,0.2\n0.3,0.4", "line 1, column 1"),
        ("0.1 oops\n0.3 0.4 0.5", "line 1, column 2: 'oops'"),
        ("a,b\n0,1,0,2", "header names 2"),
        ("0.1,I/2\n0.2,I/3", "line 1, column 2"),
        ("nan,nan\n0.3,0.4", "line 1, column 1"),
        ("0.1,0.2\n0.3,1e999", "line 2, column 2"),
        ("0.1,0.2\n0.3", "line 2, column 2"),
        ("1,0.1\n2,0.3\n3,0.5", "index.*--columns"),
        ("1,234;2\n5,678;3", "may be 1.234 or 1234"),
        ("0,5\n1,5", "one number or two"),
        ("0,5;1.234", "one decimal mark"),
        ("0,1\n0.3,0.4", "column numbers"),
        ("0.1,0.2\n" * 3000 + "0.1,inf", "line 3001, column 2"),
        ("", "no rows"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=rf"p\.csv: .*{message}"):
        read(text)


def test_columns(read):
    assert read("k,a,b\n1,-0.2,0.1\n2,0.25,1.5", ["b", "2"]).tolist() == POINTS


@pytest.mark.parametrize("factor", [1, 1 - 0.5j])
@pytest.mark.parametrize("save", [np.savetxt, np.save])
def test_numpy_files(tmp_path, save, factor):
    points = np.random.default_rng(0).normal(size=(3000, 3)) * factor
    save(tmp_path / "p.npy", points)
    np.testing.assert_array_equal(read_points(tmp_path / "p.npy"), points, strict=True)


@pytest.mark.parametrize("array", [np.array([{}]), np.array(["1"]), np.zeros(2, "f8,f8"), np.array([np.nan])])
def test_bad_arrays(tmp_path, array):
    np.save(tmp_path / "p.npy", array)
    with pytest.raises(ValueError, match=r"p\.npy"):
        read_points(tmp_path / "p.npy")


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr(table_lines, "MAX_TEXT_BYTES", 3)
    with pytest.raises(ValueError, match="limit"):
        read("0.1,0.2")
