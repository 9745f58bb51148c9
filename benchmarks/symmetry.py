"""The symmetry test's size and power, and its cost in a scan: python -m benchmarks.symmetry

The gene trees come from msprime, which the `benchmarks` extra installs, and owe nothing to the package's own densities.
"""

import subprocess
import sys
import warnings

import numpy as np

import treeviz_lc as tv
from benchmarks.common import timed
from tests.support import REFERENCE_DATA

N_STUDIES = 1000
N_LOCI = 500
#: In coalescent units before now: gene flow from C into B, the split of A from B, and that of both from C.
FLOW, YOUNGER, OLDER = 0.5, 1.5, 2.0
#: A gene's rate is log-normal, and its lengths are counted in substitutions: this many to a coalescent unit.
RATE_SIGMA = 0.7
SUBSTITUTIONS = 2
SITES = 1000
FLOOR = 1e-6


def gene_trees(share_of_flow, seed):
    """Give legs and lengths, each of shape (studies, loci)."""
    import msprime

    demography = msprime.Demography()
    for name in ("A", "B", "C", "AB", "ABC"):
        demography.add_population(name=name, initial_size=1)
    demography.add_mass_migration(FLOW, source="B", dest="C", proportion=share_of_flow)
    demography.add_population_split(YOUNGER, derived=["A", "B"], ancestral="AB")
    demography.add_population_split(OLDER, derived=["AB", "C"], ancestral="ABC")
    loci = msprime.sim_ancestry(
        dict.fromkeys("ABC", 1),
        demography=demography,
        ploidy=1,
        num_replicates=N_STUDIES * N_LOCI,
        random_seed=seed,
        record_provenance=False,
    )
    # The first two edges lead to the sisters. The tips are 0, 1 and 2, so their sum less 1 is the leg.
    rows = [(locus.edges_child[:2].sum() - 1, locus.nodes_time[4] - locus.nodes_time[3]) for locus in loci]
    legs, lengths = np.reshape(np.transpose(rows), (2, N_STUDIES, N_LOCI))
    return legs.astype(int), lengths


def as_inferred(legs, lengths, rng, floor_leg=None):
    """Give the genes rates of their own. An edge with no substitution gets the floor, on any leg or the one given."""
    counts = rng.poisson(SUBSTITUTIONS * lengths * rng.lognormal(0, RATE_SIGMA, lengths.shape))
    arbitrary = rng.integers(3, size=legs.shape) if floor_leg is None else floor_leg
    return np.where(counts > 0, legs, arbitrary), np.maximum(counts / SITES, FLOOR)


def rejections(legs, lengths):
    """Give the shares of the studies that are rejected: by the test, by counts, and by counts with the floor edges."""
    from scipy.stats import binomtest

    results = [tv.symmetry_test(tv.T3Points(*study)) for study in zip(legs, lengths, strict=True)]
    naive = [binomtest(int((own == 1).sum()), int((own > 0).sum())).pvalue for own in legs]
    p_values = [[result.p_value for result in results], [result.count_p_value for result in results], naive]
    return np.mean(np.array(p_values) <= 0.05, axis=1)


def size_and_power():
    rng = np.random.default_rng(0)
    none, some = gene_trees(0, seed=1), gene_trees(0.05, seed=2)
    studies = {
        "none; true lengths": none,
        "none; rates that vary": (none[0], none[1] * rng.lognormal(0, RATE_SIGMA, none[1].shape)),
        "none; inferred lengths": as_inferred(*none, rng),
        "none; inferred, with every floor edge on one leg": as_inferred(*none, rng, floor_leg=1),
        "5%; true lengths": some,
        "5%; inferred lengths": as_inferred(*some, rng),
        "5%; rates that vary": (some[0], some[1] * rng.lognormal(0, RATE_SIGMA, some[1].shape)),
    }
    print("| gene flow; lengths | the test | counts, without floor edges | counts of all trees |\n|---|---|---|---|")
    for name, study in studies.items():
        print(f"| {name} | {' | '.join(f'{share:.1%}' for share in rejections(*study))} |", flush=True)


def cost(path):
    def scan(symmetry):
        return tv.read_forest(path).branches(symmetry=symmetry)

    scan(True)
    turns = [[timed(lambda own=symmetry: scan(own))[0] for symmetry in (False, True)] for _ in range(9)]
    without, with_tests = np.median(turns, axis=0)
    print(f"{path.name}, read and scanned: {without:.3f} s without the tests, and {with_tests:.3f} s with them")
    command = [sys.executable, "-m", "treeviz_lc", "scan", path]
    print(f"the whole command: {timed(lambda: subprocess.run(command, capture_output=True, check=True), 3)[0]:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", tv.ReadWarning)
    if (mammals := REFERENCE_DATA / "trees" / "mammals.tre").exists():
        cost(mammals)
    else:
        print("The cost of a scan is skipped: there is no reference data.")
    size_and_power()
