"""Names as they come: mapping files, labels, stars and twin spellings; and our own Newick reads back."""

import io

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import treeviz_lc as tv
from treeviz_lc.io.forest.tree_set import read_tree_set
from treeviz_lc.io.taxa.mappings import as_mapping

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*looks unrooted")

GROUPS = {"cat": ["cat_1", "cat_2"], "dog": ["dog_1", "dog_2"], "fox": ["fox_1"]}
ROWS = [(tip, group) for group, tips in GROUPS.items() for tip in tips]


def lines(layout):
    return "".join(layout.format(tip=tip, group=group) + "\n" for tip, group in ROWS)


MAPPINGS = {
    "two columns": lines("{tip}\t{group}"),
    "lined up": "tip\tspecies\n" + lines("{tip}\t\t{group}"),
    "swapped": lines("{group} {tip}"),
    "astral with colons": "cat:cat_1,cat_2\ndog:dog_1,dog_2\nfox:fox_1\n",
    "astral with colons and spaces": "cat: cat_1, cat_2\ndog : dog_1, dog_2\nfox: fox_1\n",
    "astral with counts": "cat 2 cat_1 cat_2\ndog\t2\tdog_1 dog_2\n\nfox 1 fox_1\n",
    "a sheet": "Field notes, spring,,\n,,\nSite,Sample ID,Notes,Species\n" + lines('hill,{tip},"shy,\nold",{group}'),
    "a sheet with gaps": "site\tid\tsample\tpopulation\n" + lines("\t7\t{tip}\t{group}") + "hill\t8\tstray\t\n",
    "a sheet from Excel": '\ufeff"species";"individual";"age"\r\n' + lines('"{group}";"{tip}";1,5'),
    "a title over two columns": "Who is who\ntips groups\n" + lines("{tip} {group}"),
}


@pytest.mark.parametrize("layout", MAPPINGS)
def test_layouts_of_a_mapping(layout):
    assert as_mapping(MAPPINGS[layout]) == GROUPS


def test_colons_and_numbers_in_the_names_of_tips_are_not_astrals():
    assert as_mapping("Bird 1\tx\nBird 2\tx\n") == {"x": ["Bird 1", "Bird 2"]}
    assert as_mapping("a:1,x\na:2,x\nb:1,y\n") == {"x": ["a:1", "a:2"], "y": ["b:1"]}
    assert as_mapping("a:1\tx\nb:1\ty\n") == {"x": ["a:1"], "y": ["b:1"]}
    assert as_mapping("x:a,b\ny:c,d\n") == {"x": ["a", "b"], "y": ["c", "d"]}


def test_doubts_about_a_mapping_are_said():
    with pytest.warns(tv.ReadWarning, match="'cat' and 'Cat' look like one"):
        as_mapping("a cat\nb Cat\n")
    with pytest.warns(tv.ReadWarning, match="Windows-1252"):
        assert as_mapping("a Café\n".encode("cp1252")) == {"Café": ["a"]}


def test_a_sheet_with_two_columns_of_groups_says_which_it_took():
    with pytest.warns(tv.ReadWarning, match="column 'species'; to use 'population'"):
        assert as_mapping("sample,population,species\n" + lines("{tip},north,{group}")) == GROUPS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cat 2 cat_1 cat_2\ndog 3 dog_1 dog_2\n", "line 2: 'dog' should have 3 tips"),
        ("cat_1,cat,hill\n", "line 1.*add a header"),
        ("cat:a,b,c\ndog:c\n", "'c' in both"),
        ("sample,species,site\na,x,hill,top\n", "line 2: there are more cells"),
        ("sample,species,site\n", "no tips"),
    ],
)
def test_faults_in_a_mapping(text, message):
    with pytest.raises(ValueError, match=message):
        as_mapping(text)


@pytest.mark.parametrize("label", ["'20:g__Rex'", "'20.0:f__Big; g__Rex'", "20|Rex", "'85/20:Rex/2'", "Rex/20"])
def test_a_support_beside_a_name(label):
    text = f"((p:1,q:1){label}:0.5,r:1,out:1);"
    assert [tv.read_trees(text, outgroup="out", min_support=least).lengths[0] for least in (20, 21)] == [0.5, 0]


STARRED = "(b*:1,(b2:1,(p:1,b1:1):0.5):0.25,q:1);\n"


def test_a_tip_with_a_star_in_its_name_is_no_pattern():
    for points in (
        tv.read_trees(STARRED, ["b2", "p", "q"], "b*"),
        tv.read_forest(STARRED).points(["b2", "p", "q"], "b*"),
    ):
        assert points.to_newick() == ["((b2,p):0.25,q);"]


def test_such_a_tip_may_come_late_in_a_long_file():
    text = STARRED.replace("b*", "b9") * 4000 + STARRED
    with pytest.warns(tv.ReadWarning, match=r"Skipped 4000 of 4001 trees.*'b\*' is missing"):
        assert len(tv.read_trees(text, ["b2", "p", "q"], "b*", progress=False)) == 1
    with pytest.raises(ValueError, match="read_forest"):
        tv.read_trees(io.StringIO(text), ["b2", "p", "q"], "b*", progress=False)


def test_two_spellings_are_one_tip_unless_a_tree_has_both():
    assert tv.read_forest("((a_b,p),q,r);(('a b',p),q,r);").tips == ("a_b", "p", "q", "r")
    both = "(((a_b:1,p:1):0.5,'a b':1):0.25,q:1,out:1);"
    assert tv.read_trees(both, ["a_b", "p", "q"], "out").lengths.tolist() == [0.75]
    assert tv.read_forest(both).points(["a b", "p", "q"], "out").lengths.tolist() == [0.25]
    with pytest.raises(ValueError, match="twice"):
        tv.read_trees(both.replace("'a b'", "r"), ["a_b", "a b", "q"], "out")


_PIECES = [*"ab1 _'\"\\*#()[]{}:;,=.-/|&%>\t‘’“”（，é\u0301\xa0", "#H1", "#NEXUS", "NA", "tree ", "end", "[&W 2]"]
names = st.one_of(st.lists(st.sampled_from(_PIECES), min_size=1, max_size=5).map("".join), st.text(min_size=1))


def written(points, folder):
    """The points' Newick, or None if their names were refused, which only blanks and control characters may cause."""
    try:
        tv.write_points(points, folder / "out.nwk")
    except ValueError as error:
        assert "cannot hold" in str(error)
        assert any(name.isspace() or not name.replace("\t", "").isprintable() for name in points.taxa)
        return None
    return folder / "out.nwk"


@settings(max_examples=300)
@given(st.lists(names, min_size=4, max_size=4, unique=True), st.lists(names, min_size=3, max_size=3))
@example(["Homo_sapiens", "Homo sapiens", "p", "q"], ["a", "b", "c"])
@example([r"it\'s", "end\\", r"\'", "'"], [r"it\'s", " padded ", "100%"])
def test_our_newick_reads_back(tmp_path_factory, taxa, tree_names):
    points = tv.T4Points([[0, 1], [2, 7], [6, 9]], [[0.5, 2e-4], [3, 0], [1, 2]], taxa=taxa, names=tree_names)
    if path := written(points, tmp_path_factory.getbasetemp()):
        again = tv.read_trees(path, taxa)
        assert again == points
        assert again.names.tolist() == tree_names
        assert sorted(tv.read_forest(path).tips) == sorted(taxa)
        whole_trees = read_tree_set(path).newick_of([1, 2, 3])
        assert tv.read_trees(whole_trees, taxa) == points
