"""Reading and scanning a large study. Each size runs in a process of its own, so that its peak memory is its own."""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import Row, peak_megabytes, timed

N_TIPS = 100
FEW_TREES = 2500
MANY_TREES = 10_000


def gene_tree(rng: random.Random) -> str:
    """Simulate a coalescent in a balanced species tree. Its short branches leave most clades in dispute."""

    def lineages(species: range, span: float) -> list[tuple[str, float]]:
        """List the lineages that leave the top of a branch, each with the length that it has so far."""
        half = len(species) // 2
        if half:
            found = lineages(species[:half], 0.7) + lineages(species[half:], 0.7)
        else:
            found = [(f"species_{species[0]}", 0.0)]
        while len(found) > 1 and (wait := rng.expovariate(len(found) * (len(found) - 1) / 2)) < span:
            span -= wait
            found = [(text, length + wait) for text, length in found]
            pair = [found.pop(rng.randrange(len(found))) for _ in range(2)]
            found.append(("({}:{:.6f},{}:{:.6f})".format(*pair[0], *pair[1]), 0.0))
        return [(text, length + span) for text, length in found]

    return lineages(range(N_TIPS), float("inf"))[0][0] + ";\n"


def measure(path: str) -> dict[str, float]:
    """Read and scan a file in this process, after a small file has loaded any compiled code."""
    import treeviz_lc as tv

    tv.read_forest(gene_tree(random.Random(1)) * 3).branches()
    reading, trees = timed(lambda: tv.read_forest(path))
    scanning, branches = timed(trees.branches)
    return {"reading": reading, "scanning": scanning, "peak": peak_megabytes(), "n_branches": len(branches)}


def forest():
    rng = random.Random(0)
    lines = [gene_tree(rng) for _ in range(MANY_TREES)]
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "genes.nwk"
        for count in (FEW_TREES, MANY_TREES):
            path.write_text("".join(lines[:count]))
            command = [sys.executable, "-m", "benchmarks.forest", str(path)]
            cost = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
            seconds[count] = cost["reading"] + cost["scanning"]
            yield Row(
                f"read and scan {count:,} trees of {N_TIPS} tips",
                seconds[count],
                30 * count / MANY_TREES,
                note=f"{cost['reading']:.1f} s of it reading; {cost['n_branches']} branches",
                is_accurate=cost["n_branches"] == N_TIPS - 3,
            )
            yield Row("its peak memory, Python and the libraries included", cost["peak"], 500, unit="MB")
    growth = seconds[MANY_TREES] / seconds[FEW_TREES]
    yield Row("the time for four times the trees", growth, 5, unit="×", note="4 is linear")


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1])))
