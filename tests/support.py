"""Samples, strategies and quadrature that many tests use."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import treeviz_lc as tv
from tests.reference import EDGES

#: Published samples and real tree files, which are not part of this project.
REFERENCE_DATA = Path(os.environ.get("TREEVIZ_REFERENCE_DATA", Path(__file__).parents[1] / "reference-data"))
needs_reference_data = pytest.mark.skipif(
    not REFERENCE_DATA.is_dir(), reason="no reference data; set TREEVIZ_REFERENCE_DATA to its folder"
)
#: For each real file, A to D and then the outgroup.
REAL_FILES = {
    "primates.tre": "Human Chimpanzee Gorilla Orangutan Macaque",
    "plants.tre": "Arabidopsis_thaliana Oryza_sativa Liriodendron_tulipifera Sarcandra_glabra Amborella_trichopoda",
    "cetaceans.nex": (
        "Tursiops_truncatus Globicephala_melas Lagenorhynchus_albirostris Lagenorhynchus_obscurus Phocoena_phocoena"
    ),
    "pythons.nex": "Morelia_spilota Morelia_boeleni Liasis_fuscus Bothrochilus_boa Python_regius",
}


def read_real(name):
    *taxa, outgroup = REAL_FILES[name].split()
    return tv.read_trees(REFERENCE_DATA / "trees" / name, taxa=taxa, outgroup=outgroup)


def trees(*rows, taxa=None):
    """T4 points from rows of (axis, axis, length, length)."""
    return tv.T4Points([row[:2] for row in rows], [row[2:] for row in rows], taxa=taxa)


def random_trees(rng, n):
    return tv.T4Points(np.array(EDGES)[rng.integers(15, size=n)], rng.uniform(0.1, 3, (n, 2)))


def random_legs(rng, n, n_legs=3):
    return tv.T3Points(rng.choice(n_legs, n, p=rng.dirichlet([3] * n_legs)), rng.gamma(1.5, size=n), n_legs=n_legs)


#: Whole numbers make ties: axes, the origin, equal points and angles of exactly π.
_lengths = st.one_of(st.integers(0, 3).map(float), st.floats(0.01, 3))
seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def t4_samples(least, most):
    rows = st.tuples(st.sampled_from(EDGES), _lengths, _lengths).map(lambda row: (*row[0], *row[1:]))
    return st.lists(rows, min_size=least, max_size=most).map(lambda found: trees(*found))


def t3_samples(least, most):
    rows = st.lists(st.tuples(st.integers(0, 2), _lengths), min_size=least, max_size=most)
    return rows.map(lambda found: tv.T3Points(*zip(*found, strict=True)))


def samples(least, most):
    return st.one_of(t4_samples(least, most), t3_samples(least, most))


def grid(like, reach, m):
    """The midpoints of an even grid over a whole space, and the measure of one cell."""
    ticks = (np.arange(m) + 0.5) * reach / m
    if isinstance(like, tv.T3Points):
        return tv.T3Points(np.repeat(range(like.n_legs), m), np.tile(ticks, like.n_legs), n_legs=like.n_legs), reach / m
    square = np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2)
    return tv.T4Points(np.repeat(EDGES, m * m, axis=0), np.tile(square, (15, 1))), (reach / m) ** 2


def integrate(function, like, reach, m=None):
    nodes, cell = grid(like, reach, m or (100_000 if isinstance(like, tv.T3Points) else 300))
    return function(nodes).sum() * cell


def coloured_share(path):
    """The share of a PNG's pixels that are clearly not grey. Axes and text are grey, so only data count."""
    from matplotlib.image import imread

    return (np.ptp(imread(path)[:, :, :3], axis=2) > 0.2).mean()


def assert_draws_follow(density, like, reach, rng):
    """A χ² test of a sampler against its own pdf, over cells of each orthant or leg."""
    from scipy.stats import chisquare

    def bins(points):
        if isinstance(points, tv.T3Points):
            return points.legs * 16 + np.minimum(points.lengths / reach * 32, 15).astype(int)
        place = np.minimum(points.lengths / reach * 8, 3).astype(int)
        return (points.axes @ (10, 1)) * 16 + place @ (4, 1)

    n, (nodes, _) = 20_000, grid(like, reach, 32_000 if isinstance(like, tv.T3Points) else 320)
    expected = np.bincount(bins(nodes), density.pdf(nodes), minlength=1600)
    expected *= n / expected.sum()
    drawn = density.sample(n, random_state=rng)
    observed, large = np.bincount(bins(drawn), minlength=1600), expected >= 5
    pooled = [np.append(counts[large][1:], counts[large][0] + counts[~large].sum()) for counts in (observed, expected)]
    assert chisquare(*pooled).pvalue > 1e-4
    assert np.isfinite(density.score_samples(drawn)).all()
