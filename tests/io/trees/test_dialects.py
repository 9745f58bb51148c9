"""What phylogenetics programs write is read rightly, or refused by name."""

import dendropy
import pytest

import treeviz_lc as tv
from tests.io.trees.test_trees import FIRST, NEWICK, NEXUS, NUMBERED, POINTS, SECOND, TAXA, read
from tests.support import trees
from treeviz_lc.io.trees.stream import stream_trees

pytestmark = pytest.mark.filterwarnings("error")

TAXA_BLOCK = "begin taxa; title Mine; dimensions ntax=5; taxlabels w x y z out; end;\n"
OTHER_TAXA = "begin taxa; title 'Not mine'; taxlabels out z y x w; end;\n"
BY_NUMBER = f"tree one = {NUMBERED[0]}\ntree two = {NUMBERED[1]}\nend;\n"
DECOY = "((((x:1,z:1):7,y:1):7,w:1):1,out:1);"
DATA = "#NEXUS\nbegin data; dimensions ntax=5 nchar=4; format datatype=dna {}; matrix\n{};\nend;\nbegin trees;\n"
ROWS = "".join(f"{name} A(CT)\n" for name in [*TAXA, "out"])

SAME_POINTS = {
    "translate ends with its block": f"#NEXUS\n{TAXA_BLOCK}begin trees; translate 1 out, 5 w;\n"
    f"tree one = ((((5:1,3:2):0.5,2:1):0.25,4:3):1,1:4); end;\nbegin trees; tree two = {NUMBERED[1]} end;",
    "linked taxa": f"#NEXUS\n{TAXA_BLOCK}{OTHER_TAXA}BEGIN TREES; Title 'a; b'; LINK Taxa = MINE;\n{BY_NUMBER}",
    "interleaved matrix": DATA.format("interleave", ROWS + "\n" + ROWS) + BY_NUMBER,
    "wrapped matrix": DATA.format("", ROWS.replace("\n", "\nG T\n")) + BY_NUMBER,
    "case": f"#NEXUS\n{TAXA_BLOCK}begin trees; tree a = {FIRST.upper()} tree b = {SECOND} end;",
    "case of keys": NEXUS.replace("1 w", "One w").replace("(1:", "(ONE:"),
    "foreign block": NEXUS + f"begin mine; translate oops; tree start = {DECOY} endblock;",
    "quoted notes": NEXUS + f"begin notes; text text = 'it''s [\nend;\nbegin trees; tree x = {DECOY}\n'; end;",
    "ms": f"ms 5 2 -T\n1 2 3\n\n//\n[40]{FIRST}\nsegsites: 2\npositions: 0.1 0.2\n01\n\n//\n{SECOND}\nsegsites: 0\n",
    "seq-gen": f"1 4\nancestor ACGT\n2\n[10, 0.5]{FIRST}\n[20, 2]{SECOND}\n",
    "log": f"Tool 2 (built today)\n(c) someone, somewhere\nRates (A, C): 1\nTree: {FIRST}\n\n{SECOND}\nTime (0h:1m)\n",
    "rich newick": NEWICK.replace(":0.5", ":0.5:90:1").replace(":0.125", ":0.125::1"),
    "length then support": NEWICK.replace(":0.5", ":0.5:90").replace(":0.25", ":0.25:100"),
    "backslash": NEWICK.replace("out:4", r"out:4,'O\'Brien, (x);':1"),
    "bad pendant": NEWICK.replace("out:4", "out:-nan").replace("z:1", "z:1.#IND"),
    "bad unused edge": NEWICK.replace("out:4", "(out:4,far:1):nan"),
    "sampled ancestor": NEWICK.replace("(w:1,y:2):0.5", "(w:1)y:0.5"),
    "numbered ancestor": NEXUS.replace("(1:1,3:2):0.5", "(1:1)3:0.5"),
    "simmap": NEWICK.replace(":0.5", ":{a,0.125:b,0.375}").replace("w:1", "w:{a,1}"),
    "junk on an unused edge": NEWICK.replace("out:4", "(out:4,far:1):0.1x"),
    "spaces and no semicolons": "(w: 1, y: 1, (x: 1, (z: 1, out: 1): 0.25): 0.5)\n" + SECOND,
    "report": f"Tree length = 1.5\nOutgroup: none\n{NEWICK}",
    "paml marks": NEWICK.replace("):0.5", ") #1:0.5").replace("):0.25", ") #1:0.25"),
    "astral": NEWICK.replace("):", ")'[q1=0.5;pp1=0.9]':"),
}


@pytest.mark.parametrize("name", SAME_POINTS)
def test_dialects(name):
    assert read(SAME_POINTS[name]) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        f"{FIRST}\tp\n{SECOND}\tq\n",
        f"{FIRST} p\n{SECOND} q",
        f"p {FIRST} q {SECOND}",
        f"{FIRST}\tp\n{SECOND}\tq\n".replace(";", ""),
        f"lnL\ttree\tgene\n-1\t{FIRST}\tp\n-2\t{SECOND}\tq\n",
        f'gene,tree,lnL\n"p","{FIRST}",-1\n"q","{SECOND}",-2\n',
        f">p\n{FIRST}\n>q\n{SECOND}\n",
    ],
)
def test_names_stay_with_their_trees(text):
    points = read(text)
    assert points == POINTS
    assert points.names.tolist() == ["p", "q"]


@pytest.mark.parametrize("row", ["{}\n", "chr1\t5\t{}\n", "chr1 5 {}\n"])
def test_missing_windows_keep_their_numbers(row):
    with pytest.warns(tv.ReadWarning, match="trees 1, 3, 5: it is NA"):
        points = read("".join(map(row.format, ["NA", FIRST, "NA", SECOND, "NA"])))
    assert points.numbers.tolist() == [2, 4]
    assert points.names is None or "NA" not in points.names


def test_a_column_of_trees_is_chosen():
    table = f"Iteration\tpsi\ttau\n0\t{DECOY}\t{FIRST}\n5\t{DECOY}\t{SECOND}\n"
    with pytest.raises(ValueError, match=r"'psi' and 'tau'.*column="):
        read(table)
    with pytest.raises(ValueError, match="no column 'rho'"):
        read(table, column="rho")
    assert read(table, column="tau") == read(table, column=3) == POINTS
    assert read(table, column="tau").names.tolist() == ["0", "5"]


@pytest.mark.parametrize(
    "run",
    [
        "#NEXUS\nbegin trees;\ntree a = {}\ntree b = {}\nend;\n",
        "begin trees;\ntree STATE_0 = {}\ntree STATE_10 = {}\nend;\n",
        "Iteration\tpsi\n0\t{}\n10\t{}\n",
    ],
)
def test_each_joined_run_loses_its_burnin(run):
    assert read(run.format(DECOY, FIRST) + run.format(DECOY, SECOND), burnin=1) == POINTS


def test_a_run_that_was_cut_does_not_swallow_the_next():
    second = f"#NEXUS\nbegin trees; tree c = {SECOND} end;"
    with pytest.warns(tv.ReadWarning, match="tree 2: it is incomplete"):
        assert read(NEXUS.split("tree two")[0] + "tree two = (((1:1,\n" + second) == POINTS


def test_a_network_is_not_read_as_a_tree():
    network = "((((w:1,(y:1)#H7:1::0.6):1,x:1):1,(z:1,#H7:1::0.4):1):1,out:1);"
    with pytest.warns(tv.ReadWarning, match="tree 3: it is a network"):
        assert read(NEWICK + network) == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEWICK.replace("):", "):88:"), "support and then length"),
        ('<?xml version="1.0"?>\n<nex:nexml>\n', "NeXML"),
        ("<phyloxml>\n<phylogeny/>", "PhyloXML"),
        (">w (a gene)\nACGT\n>x\nACGA\n", "FASTA alignment"),
        (" 2 4\nw  ACGT\nx  ACGA\n", "PHYLIP alignment"),
        (DATA.format("", ROWS), "no trees.*alignment"),
        (NEWICK + FIRST + ",v:1);", "line 3"),
        ("() " * 5000 + "\n", "not a tree"),
        (NEWICK + "w:1,y:2):0.5;\n", "line 3"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("edge", ["7:0.5", "99/7:0.5", ":0.5[7]", "[&posterior=7]:0.5", ":0.5[&&NHX:B=7]", ":0.5:7:1"])
def test_weak_edges_collapse(edge):
    tree = FIRST.replace(":0.5", edge)
    assert read(tree, min_support=10) == trees((1, 6, 0.25, 0), taxa=TAXA)
    assert read(tree, min_support=5) == POINTS[0]


def test_short_edges_are_noted_and_collapse():
    text = NEWICK + DECOY.replace(":7", ":0.000001")
    with pytest.warns(tv.ReadWarning, match="1e-0?6"):
        assert len(read(text)) == 3
    assert read(text, min_length=1e-5)[2] == trees((0, 1, 0, 0), taxa=TAXA)


def test_gene_copies_match_patterns():
    text = FIRST.replace("w", "w_17") + SECOND.replace("w", "w_4")
    assert read(text, taxa={"w": "w_*", "x": "x", "y": "y", "z": "z"}) == POINTS


def test_mixed_rooting_is_counted():
    with pytest.warns(tv.ReadWarning, match=r"(1|[Oo]ne) of .*unrooted"):
        tv.read_trees("((w:1,x:1):1,(y:1,z:1):1);\n(w:1,y:1,(x:1,z:1):2);")


def test_shapes_are_in_postorder():
    (tree,) = stream_trees("((a:1,'b c':2)90:3,d:4):0;", notes=[])
    assert tree.shape.parents == [2, 2, 4, 4, -1]
    assert tree.shape.lengths == [1, 2, 3, 4, 0]
    assert tree.shape.tips == ["a", "b c", "", "d", ""]
    assert tree.shape.supports[2] == 90


def test_exported_newick_keeps_names(tmp_path):
    names = ["gène [1]; it's 50%", "(NA), #2"]
    points = tv.T4Points([[6, 1], [7, 2]], [[0.5, 0.25], [2, 0.125]], taxa=TAXA, names=names)
    tv.write_points(points, tmp_path / "out.nwk")
    again = read(tmp_path / "out.nwk", outgroup=None)
    assert again == POINTS
    assert again.names.tolist() == names
    assert len(dendropy.TreeList.get(path=tmp_path / "out.nwk", schema="newick")) == 2


@pytest.mark.parametrize(
    "table", ["clade1,length1,clade2,length2\n,-,,-\nAB,1,CD,2", "name,leg,length\np,NA,NA\nq,1,2"]
)
def test_a_row_with_no_clade_and_no_number_is_no_tree(table):
    with pytest.raises(ValueError, match=r"line 2.*no clade"):
        tv.read_points(table)


@pytest.mark.parametrize("first", ["（（（a:1,b:1）:2,c:1）:1,o:1）;\tg1", "g1\t（（（a，b），c），o）；"])
def test_a_tree_in_full_width_brackets_is_not_taken_for_a_heading(tmp_path, first):
    path = tmp_path / "genes.tsv"
    path.write_text(f"{first}\n(((a:1,c:1):2,b:1):1,o:1);\tg2\n", encoding="utf-8")
    with pytest.raises(ValueError, match="line 1: this tree has full-width"):
        tv.read_trees(path, ["a", "b", "c"], outgroup="o")
