"""The symmetry test at every branch of a study, from Python and from the command."""

import json

import numpy as np
import pytest

import treeviz_lc as tv
from tests.widgets.forests import SPECIES, SPECIES_FILE, hybrids_text
from treeviz_lc.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")


def random_study(rng):
    """Random trees, rooted anywhere, with polytomies and missing tips."""
    lines = []
    for _ in range(40):
        parts = [f"t{tip}" for tip in rng.permutation(9)[: rng.integers(6, 10)]]
        while len(parts) > 1:
            count = rng.choice([2, 2, 2, 3])
            joined = ",".join(f"{part}:{rng.uniform(0.1, 1):.4f}" for part in parts[:count])
            parts = list(rng.permutation([*parts[count:], f"({joined})"]))
        lines.append(f"{parts[0]};")
    return tv.read_forest("\n".join(lines))


@pytest.mark.parametrize("seed", range(6))
def test_a_scan_tests_the_points_that_opening_the_branch_gives(seed):
    forest = random_study(np.random.default_rng(seed))
    n_compared = 0
    for row in forest.branches(symmetry=True).itertuples():
        *taxa, outgroup = map(list, row.groups)
        points = forest.points(dict(zip("xyz", taxa, strict=True)), outgroup, groups="sample", random_state=0)
        alone = tv.symmetry_test(points, major=0)
        if alone.p_value <= 0.05:  # other tips were drawn as well, which can only weaken it
            assert row.p_symmetry >= alone.p_value
            continue
        assert (row.n2, row.n3) == alone.counts
        np.testing.assert_allclose([row.median2, row.median3], alone.medians)
        assert (row.p_symmetry, row.p_counts) == pytest.approx((alone.p_value, alone.count_p_value), abs=0.01)
        n_compared += 1
    assert n_compared >= 3


def test_the_columns_come_only_when_asked_for():
    forest = tv.read_forest(hybrids_text())
    plain, tested = forest.branches(), forest.branches(symmetry=True)
    assert list(plain.columns) == ["groups", "q1", "q2", "q3", "n_trees"]
    assert tested[plain.columns].equals(plain)


@pytest.mark.parametrize(("n_flowed", "n_marked"), [(60, 1), (0, 0)])
def test_only_gene_flow_is_marked(n_flowed, n_marked):
    table = tv.read_forest(hybrids_text(n_flowed)).branches(mapping=SPECIES, symmetry=True)
    assert np.count_nonzero(table.excess) == n_marked
    assert table.p_symmetry.isna().tolist() == (table.q1 == 1).tolist()


def test_a_mark_allows_for_the_number_of_branches():
    """One branch has p = 2/64. Alone that is enough, and beside a second branch that can be tested it is not."""
    lines = ["((((a:1,b:1):1,c:1):1,d:1):1,e:1);"] * 20 + [f"((((a:1,c:1):{n},b:1):1,d:1):1,e:1);" for n in range(1, 7)]
    for more, n_marked in (("", 1), ("((((a:1,b:1):1,d:1):1,c:1):1,e:1);", 0)):
        table = tv.read_forest("".join(lines) + more).branches(symmetry=True)
        assert (table.p_symmetry.min(), np.count_nonzero(table.excess)) == (2 / 64, n_marked)


def test_unequal_weights_are_not_tested():
    text = "".join(f"[&W {1 + number % 2}] {line}\n" for number, line in enumerate(hybrids_text().splitlines()))
    assert tv.read_forest(text).branches(symmetry=True).p_symmetry.isna().all()


def test_a_finding_among_the_steps_of_a_run_gets_a_warning():
    trees = (f"tree STATE_{100 * number} = {line}\n" for number, line in enumerate(hybrids_text().splitlines()))
    with pytest.warns(tv.ReadWarning, match="MCMC"):
        tv.read_forest(f"#NEXUS\nbegin trees;\n{''.join(trees)}end;").branches(symmetry=True)


@pytest.fixture
def scan(tmp_path, capsys):
    def output_of(text, *flags):
        (tmp_path / "genes.tre").write_text(text)
        (tmp_path / "species.txt").write_text(SPECIES_FILE)
        assert main(["scan", str(tmp_path / "genes.tre"), "--mapping", str(tmp_path / "species.txt"), *flags]) == 0
        return capsys.readouterr().out

    return output_of


def test_the_command_lists_the_asymmetric_branches_first(scan):
    printed = scan(hybrids_text())
    assert max(map(len, printed.splitlines())) <= 80
    first, _ = " ".join(printed.split()).split("most contested first")
    assert first.startswith("Asymmetric branches: 1 of the 1 tested")
    assert "joins Bee with Cod: 75 trees against 15" in first
    assert scan(hybrids_text(0)).startswith("Asymmetric branches: none")


def test_the_json_gains_one_key(scan):
    contested, agreed = json.loads(scan(hybrids_text(), "--json"))
    assert list(contested) == ["groups", "q1", "q2", "q3", "n_trees", "p_symmetry"]
    assert contested["p_symmetry"] < 1e-6
    assert agreed["p_symmetry"] is None


def test_the_clade_rule_says_what_sampling_would_keep():
    clade = "((((a_1:1,a_2:1):1,b:1):1,c:1):1,o:1);"
    stray = "(((a_1:1,b:1):1,(a_2:1,c:1):1):1,o:1);"
    text = clade + 4 * stray + "(((a_1:1,b:1):1,a_2:1):1,o:1);"
    taxa = {"a": "a_*", "b": "b", "c": "c"}
    assert len(tv.read_trees(text, taxa, "o", groups="sample")) == 5
    with pytest.warns(tv.ReadWarning, match="would keep 5 trees"):
        assert len(tv.read_trees(text, taxa, "o")) == 1
