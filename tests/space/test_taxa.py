"""Samples on different taxa are different things, and mixing them is never silent."""

import numpy as np
import pytest

import treeviz_lc as tv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

APES = ["Homo sapiens", "Pan", "Gorilla", "Pongo"]
WHALES = ["Orcinus", "Tursiops", "Phocoena", "Physeter"]


def sample_on(taxa, case=4):
    p = tv.paper_case(case).sample(16, random_state=0)
    if isinstance(p, tv.T3Points):
        return tv.T3Points(p.legs, p.lengths, taxa=taxa and taxa[:3])
    return tv.T4Points(p.axes, p.lengths, taxa=taxa)


def density(points):
    return tv.LogConcaveDensity().fit(points)


#: Each way in which something made from one sample meets another sample.
MEETINGS = {
    "distance": tv.distance,
    "geodesic": lambda p, q: tv.geodesic(p[0], q[1]),
    "concatenate": lambda p, q: tv.concatenate([p, q]),
    "pdf": lambda p, q: density(p).pdf(q),
    "score": lambda p, q: density(p).score(q),
    "score_samples": lambda p, q: density(p).score_samples(q),
    "least_likely": lambda p, q: density(p).least_likely(q),
    "a fitted tent": lambda p, q: density(p).tent_(q),
    "a region": lambda p, q: density(p).region().contains(q),
    "a convex hull": lambda p, q: tv.convex_hull(p).contains(q),
    "a concave hull": lambda p, q: tv.concave_hull(p, np.arange(len(p)))(q),
    "a skeleton": lambda p, q: next(iter(tv.skeletons(p))).contains(q),
    "a skeleton's lower side": lambda p, q: next(iter(tv.skeletons(p, np.arange(len(p))))).lower(q),
    "the KDE": lambda p, q: tv.KernelDensity().fit(p).score(q),
    "a known density": lambda p, q: tv.NormalLike(p[0]).pdf(q),
    "a mixture's score": lambda p, q: tv.LogConcaveMixture(1).fit(p).score(q),
    "a mixture's predict": lambda p, q: tv.LogConcaveMixture(1).fit(p).predict(q),
    "a mixture's predict_proba": lambda p, q: tv.LogConcaveMixture(1).fit(p).predict_proba(q),
    "k-means' predict": lambda p, q: tv.KMeans(random_state=0).fit(p).predict(q),
    "k-means' score": lambda p, q: tv.KMeans(random_state=0).fit(p).score(q),
    "the squared error": lambda p, q: tv.integrated_squared_error(density(p), tv.NormalLike(q[0])),
}


@pytest.mark.parametrize("case", [1, 4], ids=["T3", "T4"])
@pytest.mark.parametrize("name", MEETINGS)
def test_only_different_taxa_warn(name, case):
    meet, apes = MEETINGS[name], sample_on(APES, case)
    with pytest.warns(UserWarning, match="Gorilla") as caught:
        meet(apes, sample_on(WHALES, case))
    (warning,) = caught
    assert "Phocoena" in str(warning.message)
    assert warning.filename == __file__

    unnamed = sample_on(None, case)
    meet(apes, unnamed)
    meet(unnamed, apes)
    meet(apes, sample_on(["Homo_sapiens", *APES[1:]], case))


@pytest.mark.parametrize("case", [1, 4], ids=["T3", "T4"])
def test_samples_on_different_taxa_are_unequal(case):
    apes, respelt = sample_on(APES, case), sample_on(["Homo_sapiens", *APES[1:]], case)
    assert apes != sample_on(WHALES, case)
    assert apes != sample_on([APES[1], APES[0], *APES[2:]], case)
    assert apes == respelt
    assert len({apes, respelt, sample_on(WHALES, case)}) == 2


def test_concatenate_keeps_the_columns():
    first = tv.T3Points([0, 1], [1, 2], taxa=APES[:3], names=["x", "y"], labels=[4, 5], weights=[2, 3], numbers=[7, 8])
    both = tv.concatenate([first, first[0]])
    assert both == tv.T3Points([0, 1, 0], [1, 2, 1], taxa=APES[:3])
    assert (both.names.tolist(), both.weights.tolist()) == (["x", "y", "x"], [2, 3, 2])
    assert (both.labels.tolist(), both.numbers.tolist()) == ([4, 5, 4], [7, 8, 7])
    assert both.labels.dtype.kind == "i"


def test_concatenate_fills_what_is_missing():
    first = tv.T3Points([0, 1], [1, 2], taxa=APES[:3], names=["x", "y"], labels=[4, 5], weights=[2, 3])
    both = tv.concatenate([tv.T3Points([2], [3]), first])
    assert (both.names.tolist(), both.weights.tolist()) == (["", "x", "y"], [1, 2, 3])
    assert both.labels.tolist() == both[:].labels.tolist() == ["", 4, 5]
    assert both[1:].labels.tolist() == [4, 5]
    assert both.taxa == tuple(APES[:3])
    assert tv.concatenate([sample_on(None)] * 2).weights is None


@pytest.mark.parametrize("parts", [[], [sample_on(None, 1), sample_on(None, 4)], [sample_on(None), 5]])
def test_concatenate_refuses_what_cannot_be_joined(parts):
    with pytest.raises(ValueError, match=r"\w"):
        tv.concatenate(parts)
