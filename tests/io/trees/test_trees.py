import gzip
import io
import random
import tracemalloc

import dendropy
import numpy as np
import pytest

import treeviz_lc as tv
from tests import reference
from tests.support import trees
from treeviz_lc.io.trees import statements
from treeviz_lc.space.petersen import CLADES

FIRST = "((((w:1,y:2):0.5,x:1):0.25,z:3):1,out:4);"
SECOND = "(((w:1,z:1):2,(x:2,y:1):0.125):1,out:2);"
TAXA = list("wxyz")
POINTS = trees((6, 1, 0.5, 0.25), (7, 2, 2, 0.125), taxa=TAXA)
NEWICK = f"{FIRST}\n{SECOND}\n"
NUMBERED = [tree.replace("out", "5").translate(str.maketrans("wxyz", "1234")) for tree in (FIRST, SECOND)]
COMMANDS = f"tree one = {NUMBERED[0]}\ntree two = {NUMBERED[1]}\n"
NEXUS = f"#NEXUS\nbegin trees;\ntranslate\n1 w,\n2 x,\n3 y,\n4 z,\n5 out;\n{COMMANDS}end;\n"


def read(source, **options):
    return tv.read_trees(source, **{"taxa": TAXA, "outgroup": "out"} | options)


SPELLINGS = {
    "newick": NEWICK,
    "nexus": NEXUS,
    "one line": FIRST + SECOND,
    "no semicolons": NEWICK.replace(";", ""),
    "wrapped": NEWICK.replace(",", ",\n  ").replace(":", " : "),
    "support values": NEWICK.replace("):", ")98.5/100:"),
    "raxml support": NEWICK.replace(":0.5", ":0.5[100]"),
    "annotations": NEXUS.replace(":", ':[&rate=1,range={1,2},note="a;b"]').replace("= (", "[&lnP=-1] = [&R] ("),
    "nested comments": "[it's a [nested; one]]" + NEWICK,
    "quotes": NEWICK.replace("w", "'w'").replace("x", '"x"').replace("y", "‘y’"),
    "odd neighbours": NEWICK.replace("out:4", "out:4,'a;(b),''c':1,O'Brien:1"),
    "exponents": NEWICK.replace("0.5", "5E-1"),
    "named lines": f"# gene trees (all); run 2\n2\ngene1\t{FIRST}\ngene2 {SECOND}",
    "unrooted": "(w:1,y:1,(x:1,(z:1,out:1):0.25):0.5);\n((w:1,z:1):1.5,(out:1,(x:1,y:1):0.125):0.5);",
    "pruned tip": NEWICK.replace("(w:1,y:2):0.5", "((w:1,y:2):0.25,extra:1):0.25"),
    "upper case": NEXUS.replace("begin trees", "BEGIN TREES").replace("tree ", "TREE * ").replace("transl", "TRANSL"),
    "other blocks": NEXUS.replace("begin trees", "begin data; matrix\nw AC(GT)\nx A?-\n;end;\nbegin trees"),
    "taxa block": f"#NEXUS\nbegin taxa; taxlabels w x y z out; end;\nbegin trees; {COMMANDS}",
    "still running": NEXUS.removesuffix("end;\n"),
    "resumed": NEXUS.replace("tree two", "end;\ntree two"),
    "glued": NEXUS.split("tree two")[0] + f"end;\n\ufeff#NEXUS\nbegin trees;\ntree two = {SECOND}\nend;",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(name):
    assert read(SPELLINGS[name]) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_sources(tmp_path, encoding, line_end):
    data = NEXUS.replace("\n", line_end).encode(encoding)
    (tmp_path / "trees").write_bytes(gzip.compress(data))
    with (tmp_path / "trees").open("rb") as file:
        for source in (tmp_path / "trees", file, data, io.StringIO(NEXUS)):
            assert read(source) == POINTS
        assert not file.closed


def test_names_and_numbers_are_kept():
    p = read(
        NEXUS.replace("1 w", "1 Homo_sapiens").replace("2 x", "2 'Pan paniscus'"),
        taxa=["Homo sapiens", "Pan_paniscus", "y", "z"],
    )
    assert (p.names.tolist(), p.numbers.tolist(), p.taxa[0]) == (["one", "two"], [1, 2], "Homo sapiens")
    assert tv.T4Points([[6, 1]], [[1, 2]], taxa=p.taxa).to_newick() == [
        "((('Homo sapiens',y):1.0,Pan_paniscus):2.0,z);"
    ]


def test_three_taxa_and_rooted_trees():
    assert read(NEWICK, taxa=list("wxy")) == tv.T3Points([1, 2], [0.5, 0.125], taxa=TAXA[:3])
    assert read(NEWICK, outgroup=None) == POINTS
    unresolved = trees((1, 0, 2, 0), (0, 1, 0, 0), taxa=TAXA)
    assert read("((w:1,x:1,y:1):2,z:1,out:1);(w:1,x:1,y:1,z:1,out:1);") == unresolved
    with pytest.warns(tv.ReadWarning, match="unrooted"):
        read("[&U] " + FIRST, outgroup=None)


def test_unrooted_quartets_are_not_taken_for_unresolved_trees_in_silence():
    with pytest.warns(tv.ReadWarning, match="unrooted"):
        tv.read_trees("(A:1,B:1,(C:1,D:1):0.3);\n(A:1,C:1,(B:1,D:1):0.2);")


def test_taxa_can_be_left_out_when_there_is_no_choice():
    assert read(NEWICK, taxa=None) == POINTS


def test_tree_weights():
    assert read(NEXUS).weights is None
    weighted = NEXUS.replace("one =", "one [p = 0.9] = [&W 0.900000]").replace("two =", "two = [&U] [&W 1/10]")
    assert read(weighted).weights.tolist() == [0.9, 0.1]


def test_groups():
    with pytest.warns(tv.ReadWarning, match="tree 2: the group 'pair' is not a clade"):
        p = read(NEWICK, taxa={"pair": ["w", "y"], "X": "x", "Z": "z"})
    assert p.to_newick() == ["((pair,X):0.25,Z);"]


def test_burnin_and_thin():
    assert read(NEWICK * 5, burnin=3, thin=3).numbers.tolist() == [4, 7, 10]
    assert read(NEWICK * 5, burnin=0.8).numbers.tolist() == [9, 10]
    with pytest.raises(ValueError, match="leaves none"):
        read(NEWICK, burnin=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEWICK + FIRST.replace("z", "q"), "1 of 3 trees.*tree 3: 'z' is missing"),
        (NEWICK + FIRST.replace("out", "out:1,x"), "tree 3: 'x' appears twice"),
        (NEWICK + "((((w,y),x),z),out);", "tree 3: it has no branch lengths"),
        (NEWICK + FIRST.replace(":0.5", ""), "tree 3: an inner edge has no"),
        *(
            (NEXUS.replace("end;\n", f"tree three = [&R] {NUMBERED[0]}"[:cut]), "last tree is incomplete")
            for cut in (8, 13, 15, 20, 25, 35)
        ),
        (NEXUS.replace("tree two", "tree cut = (((1:1,2\ntree two"), "tree 2: it is incomplete"),
    ],
)
def test_unusable_trees_are_skipped_with_one_warning(text, message):
    with pytest.warns(tv.ReadWarning, match=message) as caught:
        assert read(text) == POINTS
    assert len(caught) == 1


def test_a_negative_edge_counts_as_zero():
    with pytest.warns(tv.ReadWarning, match="negative.*tree 1"):
        assert read(FIRST.replace("0.5", "-0.01")) == trees((1, 6, 0.25, 0), taxa=TAXA)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NEWICK + FIRST.replace(")", "", 1) + "\n" + FIRST, "line 3.*still open"),
        (NEWICK + FIRST[1:], "line 3"),
        (NEWICK + "\n\n" + FIRST.replace("0.5", "0.5x"), "line 5.*'0.5x' is not a branch length"),
        (NEWICK + FIRST.replace("0.5", "nan"), "line 3.*not a branch length"),
        (NEWICK + FIRST.replace("0.5", "0,5"), "line 3.*decimal comma"),
        (NEWICK + FIRST.replace(",", " ", 1), "line 3"),
        (NEWICK + FIRST.replace("w", "'w"), "line 3.*never closed"),
        (NEWICK + "[oops " + FIRST + "\n" + FIRST, "line 3.*never closed"),
        (NEXUS.replace("two = (", "two = )"), "line 10"),
        (NEXUS.replace("5 out;", "5 out"), "line"),
        ("((((w,y),x),z),out);", "no branch lengths"),
        (NEWICK.replace("w", "W_1"), "no tree.*'w'.*nearest names are 'W_1'"),
        ("#NEXUS\nbegin data;\nend;", "no trees"),
        (b" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "binary"),
        pytest.param("(" * 30_000 + ";", "limit of 20,000", id="nesting"),
    ],
)
def test_faults_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"taxa": None, "outgroup": None}, "out, w, x, y, z"),
        ({"taxa": "wxyz"}, "list"),
        ({"taxa": ["w", "x"]}, "not 2"),
        ({"outgroup": "w"}, "twice"),
        ({"thin": 0}, "thin"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(ValueError, match=message):
        read(NEWICK, **options)


def test_a_deep_tree_is_read_and_an_endless_one_refused(monkeypatch):
    assert read("(" * 5000 + FIRST[:-1] + "".join(f":1,t{i}:1)" for i in range(5000)) + ";") == POINTS[0]
    monkeypatch.setattr(statements, "MAX_TREE_MB", 1)
    with pytest.raises(ValueError, match="limit of 1 MB"):
        read("(" + "a:1,\n" * 900_000)


def random_newick(rng, n_tips):
    parts = [f"t{tip}:{rng.random():.6f}" for tip in range(n_tips)]
    while len(parts) > 1:
        joined = [parts.pop(rng.randrange(len(parts))) for _ in range(min(len(parts), rng.choice([2, 2, 2, 3])))]
        parts.append(f"({','.join(joined)}):{rng.random():.6f}")
    return parts[0] + ";\n"


def test_random_trees_match_dendropy():
    rng = random.Random(0)
    text, names = "".join(random_newick(rng, 12) for _ in range(100)), ["t0", "t1", "t2", "t3"]
    expected = np.zeros((100, 10))
    for row, tree in enumerate(dendropy.TreeList.get(data=text, schema="newick")):
        for node in tree.internal_nodes(exclude_seed_node=True):
            tips = {leaf.taxon.label for leaf in node.leaf_iter()}
            clade = "".join(
                letter for letter, name in zip("ABCD", names, strict=True) if (name in tips) != ("t4" in tips)
            )
            if clade in CLADES:
                expected[row, CLADES.index(clade)] += node.edge_length
    np.testing.assert_allclose(reference.as_vectors(read(text, taxa=names, outgroup="t4")), expected, atol=1e-12)


def test_memory_holds_only_the_points(tmp_path):
    tree, peaks = random_newick(random.Random(0), 200), []
    for count in (100, 400):
        (tmp_path / "many.nwk").write_text(tree * count)
        tracemalloc.start()
        read(tmp_path / "many.nwk", taxa=["t0", "t1", "t2"], outgroup="t3", progress=False)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 300 * len(tree) / 10
