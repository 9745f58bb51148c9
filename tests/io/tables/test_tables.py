import gzip
import io

import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import trees

CLEAN = "edge1,edge2,x1,x2\n0,1,0.25,1.5\n4,0,1234.5,0.001\n"
POINTS = trees((0, 1, 0.25, 1.5), (4, 0, 1234.5, 0.001))

SPELLINGS = {
    "clades": "clade1,length1,clade2,length2\nAB,0.25,cba,1.5\n{C D},1234.5,ba,1e-3\n",
    "title and blanks": "Gene trees, run 2\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "padding and case": " Edge 1 , EDGE_2 , X1 (subs/site) , x2 \n 0 , 1.0 , 0.25 , 1.5 \n4,0,1234.5,.001",
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "german thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "french thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1\u202f234"),
    "quoted commas": 'edge1,edge2,x1,x2\n0,1,"0,25","1,5"\n4,0,"1234,5","0,001"\n',
    "other columns": ",angle,x2,x1,edge2,edge1,note\n7,9,1.5,0.25,1,0,hi\n8,9,0.001,1234.5,0,4\n",
    "full width": CLEAN.replace("0.25", "０．２５"),
    "r's write.table": '"edge1" "edge2" "x1" "x2"\n"1" 0 1 0.25 1.5\n"2" 4 0 1234.5 0.001\n',
    "comments": "# made by R\n" + CLEAN + "# end\n",
    "glued": CLEAN.replace("1.5\n", "1.5\nedge1,edge2,x1,x2\n"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    assert tv.read_points(SPELLINGS[name]) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    data = ("Données\n" + CLEAN).replace("\n", line_end).encode(encoding)
    (tmp_path / "p.csv").write_bytes(data)
    for source in (tmp_path / "p.csv", str(tmp_path / "p.csv"), io.BytesIO(data), gzip.compress(data, mtime=0)):
        assert tv.read_points(source) == POINTS


def test_a_guessed_code_page_is_reported_when_it_matters():
    data = "leg,length,name\n0,1,Müller\n".encode("mac-roman")
    with pytest.warns(tv.ReadWarning, match="Windows-1252"):
        tv.read_points(data)
    assert tv.read_points(data, encoding="mac-roman").names.tolist() == ["Müller"]


def test_unresolved_trees_and_legs():
    assert tv.read_points("clade1,length1,clade2,length2\n,0,,0\nBD,2,,\n,,CD,1") == trees(
        (0, 1, 0, 0), (8, 3, 2, 0), (4, 0, 1, 0)
    )
    assert tv.read_points("leg,length\nAC,1\n,0\n") == tv.T3Points([1, 0], [1, 0])
    assert tv.read_points("leg,length\n0,1\n4,1\n").n_legs == 5


def test_missing_labels_are_unknown():
    labels = tv.read_points("leg,length,label\nAB,1,-1\nAC,2,NA\nBC,1,1\nBC,2,").labels
    assert tv.accuracy(labels, [0, 0, 1, 1]) == 1


def test_a_files_name_tells_its_format(tmp_path):
    tv.write_points(POINTS, tmp_path / "p.tsv")
    assert (tmp_path / "p.tsv").read_text().startswith("clade1\tlength1")
    with pytest.raises(ValueError, match="must end in"):
        tv.write_points(POINTS, tmp_path / "p.xlsx")


def test_an_ambiguous_mark_is_not_guessed():
    text = "leg\tlength\n0\t1,234\n"
    with pytest.raises(ValueError, match=r"line 2.*'1,234'.*decimal="):
        tv.read_points(text)
    assert [tv.read_points(text, decimal=mark).lengths[0] for mark in ",."] == [1.234, 1234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "0,1,-1,1\n", "line 4.*negative"),
        ("title\n\n" + CLEAN + "0,2,1,1\n", "line 6.*share no orthant"),
        (CLEAN + "0,1,,1\n", "line 4.*x1 is empty"),
        (CLEAN + "0,1,1_0,1\n", "line 4.*not a number"),
        (CLEAN + "#N/A,1,1,1\n", "line 4.*#N/A"),
        (CLEAN + "0,1,0,25,1,5\n", "line 4.*6 cells"),
        (CLEAN + '0,1,"1,1\n0,1,1,1\n', "line 4.*never closed"),
        ("edge1,edge2,x1,x2,angle\n0,1,1,1,0.7\n0,1,1,0.7\n", "line 3.*only 4"),
        ("leg,length,weight\n0,1,-2\n", "line 2.*weight -2"),
        ("leg,length\n1,1\n3,1\n", "line 3.*count from 0"),
        ("edge1,edge2,x1\n0,1,1\n", "lacks a column length2 or x2"),
        ("edge1,edge2,x1,x2,length1\n", "mean the same"),
        ("0,1,1,1\n", "no header"),
        ("leg,length\n", "no rows"),
        ("((a,b),c);\n", "read_trees"),
        (b"", "empty"),
        (b"PK\x03\x04...", "Excel"),
        (bytes(range(256)), "binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip"),
        ("nowhere.csv", "no file nowhere.csv"),
    ],
)
def test_faults_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        tv.read_points(content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**29)
    with pytest.raises(ValueError, match="limit of 256 MB"):
        tv.read_points(tmp_path / "huge.csv")


NAMES = ["=1+1", "-x", "@y", "'=z", 'a,"b"\nc', "<img src=x onerror=alert(1)>", "#1 Ñandú"]


@pytest.mark.parametrize("space", ["T3", "T4"])
def test_round_trips_keep_everything(tmp_path, space):
    drawn = tv.paper_case(1 if space == "T3" else 3).sample(7, random_state=0)
    extras = {
        "names": NAMES,
        "weights": np.linspace(0.1, 2, 7) ** 3,
        "labels": list("+bbaaab"),
        "numbers": range(3, 10),
    }
    if space == "T3":
        p = tv.T3Points(drawn.legs, drawn.lengths, n_legs=6, **extras)
    else:
        p = tv.T4Points(drawn.axes, drawn.lengths, taxa=["=a", "b c", "ü", "d"], **extras)
    tv.write_points(p, tmp_path / "p.csv")
    assert "'=1+1" in (tmp_path / "p.csv").read_text(encoding="utf-8")
    again = tv.read_points(tmp_path / "p.csv")
    for copy in (again, tv.read_points(p.to_dataframe())):
        assert (copy, copy.taxa) == (p, p.taxa)
        assert {name: getattr(copy, name).tolist() for name in extras} == {name: list(extras[name]) for name in extras}


def test_newick_round_trip(tmp_path):
    p = tv.T4Points([[0, 1], [0, 4], [2, 7]], [[0.1, 1e-7], [0, 0], [0, 3]], taxa=["a b", "it's", "c(1)", "d;"])
    tv.write_points(p, tmp_path / "p.nwk")
    assert tv.read_trees(tmp_path / "p.nwk", taxa=p.taxa) == p
