"""The commands on whole studies: several files, groups of tips, collapsed edges, and `scan`."""

import json
import shlex
import zipfile
from pathlib import Path

import pytest

import treeviz_lc as tv
from treeviz_lc.cli import main
from treeviz_lc.cli.arguments import parse
from treeviz_lc.cli.notebook_cell import cell_source

#: Round the branch above (a, b), three genes say ab, two say ac and one says bc. All agree on the other branch.
GENES = [
    f"(((({first}:1,{second}:1){support}:{length},{third}:1)100:2,o:1):1,p:1);\n"
    for (first, second, third), support, length in [
        ("abc", 90, 0.1),
        ("abc", 90, 0.5),
        ("abc", 5, 0.9),
        ("acb", 90, 0.3),
        ("acb", 90, 0.7),
        ("bca", 90, 0.4),
    ]
]
TAXA = "--taxa a,b,c --outgroup o"


@pytest.fixture(autouse=True)
def _study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("all.tre").write_text("".join(GENES))
    Path("first.tre").write_text("".join(GENES[:3]))
    Path("second.tre").write_text("".join(GENES[3:]))
    Path("genes").mkdir()
    with zipfile.ZipFile("genes.zip", "w") as archive:
        for number, gene in enumerate(GENES):
            Path(f"genes/g{number}.tre").write_text(gene)
            archive.writestr(f"g{number}.tre", gene)
    # In the last three trees, a_2 has strayed to the side of c.
    clades = [f"((((a_1:1,a_2:1):1,b_1:1):0.{length},c_1:1):1,o_1:1);\n" for length in (1, 2, 3)]
    strays = [f"(((a_1:1,b_1:1):0.{length},(a_2:1,c_1:1):0.{length}):1,o_1:1);\n" for length in (4, 5, 6)]
    Path("people.tre").write_text("".join(clades + strays))
    Path("people.tsv").write_text("a_1\ta\na_2\ta\nb_1\tb\nc_1\tc\no_1\to\n")
    rows = [f"{number}\t{GENES[0].strip()}\t{gene}" for number, gene in enumerate(GENES)]
    Path("log.trees").write_text("Iteration\tspecies\tgene\n" + "".join(rows))


@pytest.fixture
def run(capsys):
    def output_of(line):
        assert main(shlex.split(line)) == 0, capsys.readouterr().err
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in line else printed

    return output_of


@pytest.mark.parametrize("files", ["all.tre", "first.tre second.tre", "genes", "genes.zip", "log.trees --column gene"])
def test_every_packaging_gives_the_same_answers(run, files):
    contested, agreed = run(f"scan {files} --json")
    assert [contested["q1"], *sorted([contested["q2"], contested["q3"]])] == pytest.approx([3 / 6, 1 / 6, 2 / 6])
    assert sorted(map(sorted, contested["groups"])) == [["a"], ["b"], ["c"], ["o", "p"]]
    assert (agreed["q1"], agreed["n_trees"]) == (1, 6)
    frequencies = run(f"fit {files} {TAXA} --json")["topology_frequencies"]
    assert frequencies == pytest.approx({"((a,b),c);": 3 / 6, "((a,c),b);": 2 / 6, "(a,(b,c));": 1 / 6})


def test_files_may_stand_on_both_sides_of_an_option(run):
    assert run(f"fit first.tre {TAXA} second.tre --json")["n"] == 6


def test_each_file_loses_its_own_burnin(run):
    facts = run(f"fit first.tre second.tre {TAXA} --burnin 1 --json")
    assert list(facts["topology_frequencies"].values()) == pytest.approx([2 / 4, 1 / 4, 1 / 4])


def test_a_guide_tree_replaces_the_consensus(run):
    Path("species.tre").write_text("((((b,c),a),o),p);")
    assert run("scan all.tre --guide species.tre --json")[0]["q1"] == pytest.approx(1 / 6)


def test_the_scan_fits_80_columns(run):
    names = [f"a_species_with_a_long_name_{number}" for number in range(11)] + ["x" * 100]
    Path("long.tre").write_text("(" * 11 + names[0] + "".join(f",{name})" for name in names[1:]) + ";")
    text = run("scan long.tre")
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("AB|CD 100.0%") == 9
    assert " more\n" in text


@pytest.mark.parametrize("flag", ["--min-support 10", "--min-length 0.2"])
def test_weak_edges_are_collapsed(run, flag):
    assert run(f"fit all.tre {TAXA} {flag} --json")["unresolved"] == pytest.approx(1 / 6)
    assert run(f"scan all.tre {flag} --json")[0]["q1"] == pytest.approx(2 / 6)


def test_short_edges_are_collapsed_before_they_are_summed(run):
    Path("two.tre").write_text("((((a:1,b:1):0.06,x:1):0.06,c:1):1,o:1);")
    assert run(f"fit genes/g1.tre genes/g3.tre two.tre {TAXA} --min-length 0.1 --json")["unresolved"] == 1 / 3


@pytest.mark.parametrize("taxa", ["--taxa a=a_*,b=b_*,c=c_* --outgroup o_*", "--mapping people.tsv --outgroup o"])
def test_the_report_names_the_rule_for_groups(run, taxa):
    for flag, rule, n in [("", "clade", 3), ("--groups sample", "sample", 6)]:
        facts = run(f"fit people.tre {taxa} {flag} --json")
        assert (facts["taxa"], facts["group_rule"], facts["n"]) == (list("abc"), rule, n)
        assert f"--groups {rule}" in run(f"fit people.tre {taxa} {flag}")
    assert run(f"fit all.tre {TAXA} --json")["group_rule"] is None


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scan p.csv", "for tree files"),
        ("scan log.trees", "species"),
        ("scan all.tre --guide all.tre", "one tree"),
        ("scan all.tre none.tre", "no file none.tre"),
        ("fit p.csv --min-support 10", "--min-support"),
        ("fit p.csv p.csv", "p.csv"),
        (f"fit first.tre second.tre {TAXA} --output second.tre", "overwritten"),
        ("fit people.tre --mapping people.tsv", "a, b, c, o, more"),
        ("--groups sample", "for tree files"),
    ],
)
def test_bad_input_gets_one_line(capsys, line, message):
    Path("p.csv").write_text("leg,length\n0,1\n1,2\n")
    Path("people.tsv").write_text(Path("people.tsv").read_text() + "z\tmore\n")
    assert main(line.split()) == 1
    (printed,) = capsys.readouterr().err.splitlines()
    assert message in printed


@pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")
def test_the_launcher_draws_the_same_tips_as_python():
    names = {}
    line = "people.tre --mapping people.tsv --outgroup o --groups sample --seed 3"
    exec(cell_source(parse(line.split())), names)
    taxa = {name: f"{name}_*" for name in "abc"}
    assert names["w"].points == tv.read_trees("people.tre", taxa, "o_1", groups="sample", random_state=3)
    names["w"].close()


@pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")
@pytest.mark.parametrize("flags", ["", TAXA, "--min-support 10"])
def test_warnings_about_the_data_reach_the_page(flags):
    Path("cut.tre").write_text("".join(GENES) + "((a:1,b")
    names = {}
    exec(cell_source(parse(f"first.tre cut.tre {flags}".split())), names)
    names["w"].wait()
    assert "incomplete" in " ".join(names["w"]._session.state.document.notes)
    names["w"].close()


@pytest.mark.parametrize("outgroup", ["o,p", "o+p", "'o, p'", "far=o+p"])
def test_an_outgroup_of_several_tips(run, outgroup):
    Path("gaps.tre").write_text("".join(gene.replace("o:", "x:", number % 2) for number, gene in enumerate(GENES)))
    expected = run(f"fit all.tre {TAXA} --json") | {"group_rule": "clade"}
    assert run(f"fit gaps.tre --taxa a,b,c --outgroup {outgroup} --json") == expected


def test_a_tip_with_a_plus_in_its_name_is_no_group(run):
    Path("plus.tre").write_text("".join(GENES).replace("o:", "a+b:"))
    assert run("fit plus.tre --taxa a,b,c --outgroup a+b --json")["n"] == 6


def test_a_scan_by_species(run):
    (branch,) = run("scan people.tre --mapping people.tsv --json")
    assert sorted(branch["groups"]) == [["a"], ["b"], ["c"], ["o"]]
    assert (branch["q1"], branch["n_trees"]) == (0.75, 6)
