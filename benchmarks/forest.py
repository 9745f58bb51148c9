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


def gene_tree(rng: random.Random, n_tips: int = N_TIPS) -> str:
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

    return lineages(range(n_tips), float("inf"))[0][0] + ";\n"


def random_tree(rng: random.Random, n_tips: int) -> str:
    """Join nine tenths of the tips at random. Such trees agree on nothing, which is the slowest case."""
    parts = [f"species_{tip}" for tip in rng.sample(range(n_tips), n_tips * 9 // 10)]
    while len(parts) > 1:
        parts.append("({}:0.1,{}:0.1)".format(*(parts.pop(rng.randrange(len(parts))) for _ in range(2))))
    return parts[0] + ";\n"


def measure(path: str) -> dict[str, float]:
    """Read and scan a file in this process, after a small file has loaded any compiled code."""
    import treeviz_lc as tv

    tv.read_forest([gene_tree(random.Random(1), n_tips) for n_tips in (9, 10)]).branches()
    reading, trees = timed(lambda: tv.read_forest(path))
    scanning, branches = timed(trees.branches)
    return {"reading": reading, "scanning": scanning, "peak": peak_megabytes(), "n_branches": len(branches)}


def cost_of(path: Path) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.forest", str(path)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def growth_with_tips():
    for kind, simulate in (("simulated gene trees", gene_tree), ("random trees that lack tips", random_tree)):
        costs = []
        with tempfile.TemporaryDirectory() as folder:
            for n_tips in (50, 500):
                rng = random.Random(0)
                path = Path(folder) / "genes.nwk"
                path.write_text("".join(simulate(rng, n_tips) for _ in range(500)))
                costs.append(cost_of(path))
        few, many = (cost["reading"] + cost["scanning"] for cost in costs)
        note = f"{few:.2f} s and {many:.1f} s; without reading, {costs[1]['scanning'] / costs[0]['scanning']:.0f}×"
        yield Row(
            f"read and scan 500 {kind}: the time at 500 tips over that at 50", many / few, 25, unit="×", note=note
        )


def forest():
    yield from growth_with_tips()
    rng = random.Random(0)
    lines = [gene_tree(rng) for _ in range(MANY_TREES)]
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "genes.nwk"
        for count in (FEW_TREES, MANY_TREES):
            path.write_text("".join(lines[:count]))
            cost = cost_of(path)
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
