"""Tables of points as people save them."""

import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest

from heisenrho.io import table_lines
from heisenrho.io.point_files import read_table

pytestmark = pytest.mark.filterwarnings("error")
POINTS = [[0.1, -0.2], [1.5, 0.25]]


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, encoding="utf-8"):
        (tmp_path / "p.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "p.csv", columns).lam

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
        "# my points\n0.1 -0.2\n1.5 0.25",
        "```json\n[[0.1, -0.2], [1.5, 0.25]]\n```",
        "l2,,l1\n-0.2,,0.1\n0.25,,1.5",
        "lam2,t,lam1\n-0.2,7,0.1\n0.25,nan,1.5",
    ],
)
def test_real_tables(read, text, encoding):
    points = read("\ufeff" * (encoding == "utf-16-be") + text, encoding=encoding)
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
        ("0.1,I/0\n0.2,I/3", "line 1, column 2"),
        ("0.1,Pi/2\n0.2,Pi/3", "line 1, column 2"),
        ("0,1\n0j,0.3j\n0j,0.5j", "column numbers"),
        ("1 2 3\n0 0.3 0.5", "column numbers"),
        ("i,j\n0.1,0.2", "numbers or names"),
        ("lam1,lam3\n0.1,0.2", "count from 0 or 1"),
        ("l2,l3\n0.1,0.2", "count from 0 or 1"),
        ("lam1,lam1_imag\n0.1,0.2", "once each"),
        ("re,im,re,im\n0.1,0.2,0.3,0.4", "two columns are headed"),
        ("l1_abs,l1_arg\n0.1,0.2", "parts of one λ"),
        ("# Re l1  Im l1  Re l2  Im l2\n0.1 0.2 0.3 0.4", "imaginary parts"),
        ("l1_imag,l2_imag\n0,0.3j", "is complex"),
        ("(0.1, 0.2)\n(0.3, 0.4)", "line 1"),
        ("(0,3);(1,5)", "line 1"),
        ("0.000 +0.300j 0.000 -0.500j", "one number or two"),
        ("0.3 i 0.5 i", "one number or two"),
        ("0.1,\0\0\0\x01", "not text"),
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


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("lam0,lam1,lam2\n0.1j,0.3j,0.8j", [0.1j, 0.3j, 0.8j]),
        ("λ₂,λ₁\n0.2,0.1", [0.1, 0.2]),
        ("lam1_re,lam1_im,lam2_re,lam2_im\n0.1,0.2,0.3,0.4", [0.1 + 0.2j, 0.3 + 0.4j]),
        ("Re(λ1);Re(λ2);Im(λ1);Im(λ2)\n0,1;0,3;0,2;0,4", [0.1 + 0.2j, 0.3 + 0.4j]),
        ("# im1 re1 im0 re0\n0.4 0.3 0.2 0.1", [0.1 + 0.2j, 0.3 + 0.4j]),
        ("Im lambda 1,Im lambda 2\n0,0.3", [0, 0.3j]),
        ("l1_imag,l2_imag,l3\n0,0.3,0.8", [0, 0.3j, 0.8]),
        ("lam1Real,lam2Imag\n0.5,0.3", [0.5, 0.3j]),
        ("0,0.3i,i,-i,1+i", [0, 0.3j, 1j, -1j, 1 + 1j]),
        ("l1,l2\ni,0.2i", [1j, 0.2j]),
        ("  (0.0000,0.0000)   (0.0000,0.3000)  (1.0-104,-8.0E-001)", [0, 0.3j, 1e-104 - 0.8j]),
        ("(0,0),(0,1),( 0.5 , -2 )", [0, 1j, 0.5 - 2j]),
        ("1.0E-01 1.00000000-104 -2.5+100", [0.1, 1e-104, -2.5e100]),
        ("1.0-104j 0", [1 - 104j, 0]),
        ('0,"(3*I)/10","I/2","-1/4 + (4*I)/5",1/8', [0, 0.3j, 0.5j, -0.25 + 0.8j, 0.125]),
        (" (  0.00+  0.30j)  ( -0.50+ -0.80j)", [0.3j, -0.5 - 0.8j]),
    ],
)
@pytest.mark.parametrize("rows", [1, 300])
def test_columns_are_read_as_their_headings_and_notation_say(read, text, point, rows, capsys):
    assert read(text + ("\n" + text.splitlines()[-1]) * (rows - 1)).tolist() == [point] * rows
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("T,lambda_1,lambda_2,weight\n7,0.1,-0.2,0.5\n8,1.5,0.25,0.5", ["'weight'"]),
        ("lam1,lam2,lam2_error\n0.1,-0.2,0.5\n1.5,0.25,0.5", ["'lam2_error'"]),
        ("-l1,-l2\n0.1,-0.2\n1.5,0.25", ["'-l1', '-l2'"]),
        ("i,x,y\n1,0.1,-0.2\n2,1.5,0.25", ["'i'", "'x', 'y'"]),
        ("h,0.1,-0.2\ni,1.5,0.25", ["column 1"]),
    ],
)
def test_every_other_column_is_named_in_a_notice(read, text, named, capsys):
    assert read(text).tolist() == POINTS
    notice = capsys.readouterr().err
    assert all(name in notice for name in named)


def test_workbooks(tmp_path):
    def saved(*sheets):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "p.xlsx")
        return tmp_path / "p.xlsx"

    assert (
        read_table(saved([["Run 3"], [], [None, "l2", "l1"], [None, -0.2, 0.1], [None, 0.25, 1.5]])).lam.tolist()
        == POINTS
    )
    assert read_table(saved([[0, "0.3i", "i"]])).lam.tolist() == [[0, 0.3j, 1j]]
    for sheets, message in [
        ((POINTS, POINTS), "one sheet"),
        (([[0.1, 0.2, "=A1*2"]],), "no saved value"),
        (([[0.1, None, 0.2], [0.1, 0.2, 0.3]],), "line 1, column 2"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_table(saved(*sheets))
    (tmp_path / "p.xlsx").write_bytes(saved(POINTS).read_bytes()[:-50])
    with pytest.raises(ValueError, match="damaged"):
        read_table(tmp_path / "p.xlsx")


def test_archives_of_arrays(tmp_path):
    for arrays in ({"points": POINTS}, {"lam": [POINTS], "entropy": [[1, 2]]}):
        np.savez(tmp_path / "p.npz", **arrays)
        assert read_table(tmp_path / "p.npz").lam.tolist() == POINTS
    np.savez(tmp_path / "p.npz", a=POINTS, b=POINTS)
    with pytest.raises(ValueError, match="a, b; name the points lam"):
        read_table(tmp_path / "p.npz")


def test_columns(read):
    assert read("a_im,b,a_re\n0.5,0.2,0.1", ["b", "a"]).tolist() == [[0.2, 0.1 + 0.5j]]
    assert read("k,a,b\n1,-0.2,0.1\n2,0.25,1.5", ["b", "2"]).tolist() == POINTS


@pytest.mark.parametrize("factor", [1, 1 - 0.5j])
@pytest.mark.parametrize("save", [np.savetxt, np.save])
def test_numpy_files(tmp_path, save, factor):
    points = np.random.default_rng(0).normal(size=(3000, 3)) * factor
    save(tmp_path / "p.npy", points)
    np.testing.assert_array_equal(read_table(tmp_path / "p.npy").lam, points, strict=True)


@pytest.mark.parametrize("array", [np.array([{}]), np.array(["1"]), np.zeros(2, "f8,f8"), np.array([np.nan])])
def test_bad_arrays(tmp_path, array):
    np.save(tmp_path / "p.npy", array)
    with pytest.raises(ValueError, match=r"p\.npy"):
        read_table(tmp_path / "p.npy")


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr(table_lines, "MAX_TEXT_BYTES", 3)
    with pytest.raises(ValueError, match="limit"):
        read("0.1,0.2")


@pytest.mark.parametrize(
    "text",
    [
        "{0., 0.3*I}\n{0.1*I, 0.45*I}\n",
        "{{0, 0.3 I}, {0.1 I, 0.45 I}}",
        "pts = {{0, 0.3*I},\n {0.1*I,\n  0.45*I}};\n",
        "lam1, lam2\n[0, 0.3j],\n# remark\n[0.1j, 0.45j],\n",
        "[[0.+0.j   0.+0.3j ]\n [0.+0.1j\n  0.+0.45j]]",
        "array([[0.+0.j  , 0.+0.3j ],\n       [0.+0.1j , 0.+0.45j]])",
        "[(0, 0.3j), (0.1j, 0.45j)]",
        "(0, 0.3j)\n(0.1j, 0.45j)",
        json.dumps([[0, "0.3j"], ["0.1j", "0.45j"]], indent=2),
        json.dumps({"note": "mine", "lam": [[0, "0.3j"], ["0.1j", "0.45j"]]}),
        json.dumps({"points": [[0, "0.3j"], ["0.1j", "0.45j"]]}),
        json.dumps([{"lam2_imag": 0.3, "lam1_imag": 0}, {"lam1_imag": 0.1, "lam2_imag": 0.45}], indent=1),
        "(0,0) (0,0.3)\n(0,0.1) (0,0.45)",
        "theta_re,theta_im,phi_re,phi_im\n0,0,0,0.3\n0,0.1,0,0.45",
        "t,lam1_imag,lam2_imag\n0.5,0,0.3\n0.7,0.1,0.45",
        "left,right\n0j,0.3j\n0.1j,0.45j",
        "BM,lam1,lam2\na,0,0.3j\nb,0.1j,0.45j",
        "MZ run\n0,0.3j\n0.1j,0.45j",
        "PAR1,PAR2\n0j,0.3j\n0.1j,0.45j",
    ],
)
def test_ordinary_ways_to_write_two_points(read, text):
    assert read(text).tolist() == [[0, 0.3j], [0.1j, 0.45j]]


def test_pairs_of_whole_numbers_are_complex_like_the_other_pairs(read):
    assert read("(0,1) (0,2)\n(0,0.3) (0,0.8)\n(1,3) (0,2)").tolist() == [[1j, 2j], [0.3j, 0.8j], [1 + 3j, 2j]]


def test_pandas_header_beside_a_named_index(read):
    text = "sample,0,1,2\n0,0j,0.3j,-0.8j\n1,0.1j,0.45j,0.7j"
    assert read(text, ["2", "3", "4"]).tolist() == [[0, 0.3j, -0.8j], [0.1j, 0.45j, 0.7j]]
    with pytest.raises(ValueError, match=r"'sample'.*--columns"):
        read(text)


@pytest.mark.parametrize("columns", [None, ["2", "3"]])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,0,1,2\na,0j,0.3j,-0.8j\nb,0.1j,0.45j,0.7j", "line 1.*column numbers"),
        ("Probe;1;2\na;0,5;0,3\nb;0,1;0,4", "line 1.*column numbers"),
        (
            "  2  3  1\n (0.0,0.0) (0.0,0.3) (0.0,0.4)\n (0.0,0.1) (0.0,0.45) (0.0,0.5)",
            "line 1 may be the table's shape",
        ),
        ("name,lam1,lam2\nfirst,0.1,0.35\nsecond,0.25,0.5\nTotal,0.35,0.85", "line 4 may sum up"),
        ("id;lam1;lam2\n1;0,1;0,3\n2;0,2;0,5\n3;0,7;0,9\nMittel;0,3333;0,5667\nMax;0,7;0,9", "line 5 may sum up"),
        ("id,lam1,lam2\n" + "7,0.25j,0.5j\n" * 500 + ",125j,250j", "line 502 may sum up"),
        ("[[[0, 0], [0, 0.3]], [[0, 0.1], [0, 0.45]]]", "brackets"),
        ("{0, 0} {0, 0.3}\n{0, 0.1} {0, 0.45}", "brackets"),
        ("[(0.0, 0.3), (0.1, 0.45)]", "brackets"),
        ("[0 0.3\n0.1 0.45]", "brackets"),
        ("[0, 0.3; 0.1, 0.45]", "brackets"),
        ("[[0, 0.3], [0.1, 0.45]", "brackets"),
        ('{"real": [[0, 0.3]], "imag": [[0.1, 0.45]]}', "brackets"),
    ],
    ids=lambda text: str(text)[:20],
)
def test_a_row_that_may_be_no_point_is_refused_whichever_columns_are_picked(read, text, message, columns):
    with pytest.raises(ValueError, match=message):
        read(text, columns)


def test_a_regular_grid_is_no_sum(read):
    for labels in ([""] * 3, ["p1,", "p2,", "p3,"], ["a,", "b,", "c,"], ["7,", "3,", "12,"]):
        header = "name," * bool(labels[0]) + "lam1,lam2\n"
        text = header + "\n".join(f"{label}0,0.{k}j" for k, label in enumerate(labels, 1))
        assert read(text).tolist() == [[0, 0.1j], [0, 0.2j], [0, 0.3j]]


@pytest.mark.parametrize(
    "header",
    [
        "Realteil 1;Imaginärteil 1;Realteil 2;Imaginärteil 2",
        "Ré(λ1);Im(λ1);Ré(λ2);Im(λ2)",
        "Re(λ1);Мним(λ1);Re(λ2);Мним(λ2)",
        "虚部1;虚部2;虚部3;虚部4",
        "x1;y1;x2;y2",
        "Betrag;Phase;Gewicht;Fehler",
    ],
)
def test_a_heading_that_may_name_a_part_is_refused(read, header):
    text = header + "\n0,2;0;0;0,3\n0,1;0,1;0;0,45"
    with pytest.raises(ValueError, match=r"may be a part of a λ.*--columns"):
        read(text)
    assert read(text, ["1", "3"]).real.tolist() == [[0.2, 0], [0.1, 0]]


def test_formulas_count_only_if_the_workbook_has_computed_them(tmp_path):
    def saved(header, is_computed):
        book = openpyxl.Workbook()
        book.active.append(header), book.active.append([0.1, 0.2, "=A2/2"])
        book.calculation.fullCalcOnLoad = None if is_computed else True
        book.save(tmp_path / "plain.xlsx")
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "p.xlsx", "w") as valued:
            for name in plain.namelist():
                value = b"<v>0.05</v>" if is_computed else b"<v>0</v>"
                valued.writestr(name, re.sub(rb"<v ?/>|<v></v>", value, plain.read(name)))
        return tmp_path / "p.xlsx"

    assert read_table(saved(["l1", "l2", "l3"], is_computed=True)).lam.tolist() == [[0.1, 0.2, 0.05]]
    assert read_table(saved(["l1", "l2", "weight"], is_computed=False)).lam.tolist() == [[0.1, 0.2]]
    with pytest.raises(ValueError, match=r"line 2, column 3.*no saved value"):
        read_table(saved(["l1", "l2", "l3"], is_computed=False))
