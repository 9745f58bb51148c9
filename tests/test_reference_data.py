"""Checks against published samples and real tree files. They are skipped when those are not at hand."""

import csv

import numpy as np
import pytest

import treeviz_lc as tv
from tests.support import REAL_FILES, REFERENCE_DATA, integrate, needs_reference_data, read_real

pytestmark = needs_reference_data


def rows_of(name):
    return list(csv.DictReader((REFERENCE_DATA / name).read_text().splitlines()))


@pytest.mark.parametrize(("space", "tolerance"), [("T3", 1e-5), ("T4", 1e-4)])
def test_published_samples(space, tolerance):
    rows = [row for row in rows_of("lcdtreespace/expected.csv") if row["space"] == space]
    assert rows
    for row in rows:
        p = tv.read_points(REFERENCE_DATA / "lcdtreespace" / row["file"])
        f = tv.LogConcaveDensity(bend=row["bend"] == "1").fit(p)
        assert f.score(p) == pytest.approx(float(row["mean_log_likelihood"]), abs=tolerance), row
        assert integrate(f.pdf, p, p.lengths.max() * 1.003) == pytest.approx(1, abs=5e-4), row


def test_three_cluster_samples():
    accuracies = []
    for number in range(10):
        p = tv.read_points(REFERENCE_DATA / f"lcdtreespace/mixture3_200_{number}.csv")
        mixture = tv.LogConcaveMixture(3, random_state=0).fit(p)
        assert np.isfinite(mixture.score(p))
        assert mixture.weights_.min() > 0.1
        assert max(part.score_samples(p).max() for part in mixture.components_) < 3
        accuracies.append(tv.accuracy(p.labels, mixture.predict(p)))
    assert np.mean(accuracies) >= 0.95


@pytest.mark.filterwarnings("ignore::treeviz_lc.ReadWarning")
@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files(name):
    p, expected = read_real(name), tv.read_points(REFERENCE_DATA / "trees" / f"{name.split('.')[0]}.expected.csv")
    assert p.numbers.tolist() == expected.numbers.tolist()
    assert tv.distance(p, expected).diagonal().max() < 1e-9
    best = next(float(row["mean_log_likelihood"]) for row in rows_of("trees/fits.csv") if row["file"] == name)
    assert tv.LogConcaveDensity().fit(p).score(p) > best - 1e-3


#: Files that spell the trees of clean.nwk in some odd way, and what the one warning says if there should be one.
QUIRKS = {
    "annotation_after_colon.nex": None,
    "byte_order_mark.nwk": None,
    "double_quotes.nwk": None,
    "duplicate_tip.nwk": "tree 2: 'a'",
    "last_tree_cut.nex": "incomplete",
    "low_support.nwk": None,
    "missing_taxon.nwk": "tree 2: 'd'",
    "na_windows.trees": None,
    "negative_edge.nwk": "negative",
    "network.nwk": None,
    "no_end.nex": None,
    "resumed_run.nex": None,
    "rooted_elsewhere.nwk": None,
    "support_labels.nwk": None,
}


def read_quirk(name):
    return tv.read_trees(REFERENCE_DATA / "trees/quirks" / name, taxa=list("abcd"), outgroup="o")


@pytest.mark.parametrize("name", QUIRKS)
def test_quirky_files(recwarn, name):
    clean = read_quirk("clean.nwk")
    assert clean.to_newick()[1] == "((a,b):0.4,(c,d):0.5);"
    errors = tv.distance(read_quirk(name), clean).diagonal()
    assert errors == pytest.approx([0.2 * (name == "negative_edge.nwk"), 0, 0])
    assert len(recwarn) == (QUIRKS[name] is not None)
    assert all(QUIRKS[name] in str(one.message) for one in recwarn)


def test_a_file_without_lengths_is_refused():
    with pytest.raises(ValueError, match="no branch lengths"):
        read_quirk("no_lengths.nwk")
