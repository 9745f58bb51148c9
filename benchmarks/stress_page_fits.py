"""Hold the browser's solver against the package: python -m benchmarks.stress_page_fits [COUNT [FIRST]]

Half of the samples are awkward in other ways, and half are thin. Every other thin one has a pointer's four digits.
No settled fit may be off by more than 1e-3, and at most 2% of those with four digits may be declined.
"""

import sys
import tempfile
from pathlib import Path

from tests.solver.samples import awkward, thin
from tests.solver.settling import settle


def main(count=600, first=0):
    seeds = range(first, first + count // 2)
    groups = {
        "awkward": (awkward, seeds, 1.0),
        "thin, four digits": (thin, [seed for seed in seeds if seed % 2 == 0], 0.02),
        "thin, down to 1e-9": (thin, [seed for seed in seeds if seed % 2], 1.0),
    }
    print(
        "| samples | count | with an MLE | declined | worst error | seeds off by over 1e-3 |\n|---|---|---|---|---|---|"
    )
    has_failed = False
    for name, (sample_of, own, most_declined) in groups.items():
        with tempfile.TemporaryDirectory() as folder:
            outcomes = list(settle(list(map(sample_of, own)), Path(folder)))
        with_mle, declined, errors = zip(*outcomes, strict=True)
        wrong = [seed for seed, error in zip(own, errors, strict=True) if not abs(error) <= 1e-3]
        worst = max(errors, key=abs)
        print(f"| {name} | {len(own)} | {sum(with_mle)} | {sum(declined)} | {worst:.1e} | {wrong} |", flush=True)
        has_failed |= bool(wrong) or sum(declined) > most_declined * sum(with_mle)
    return has_failed


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
