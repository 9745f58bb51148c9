"""Write notebooks/simulated_genes.nwk: gene trees of made-up finches, under the multispecies coalescent."""

from pathlib import Path

import numpy as np

#: A species is a name, or (age in coalescent units, left, right).
SPECIES = (12.0, (6.0, (3.4, (2.6, (2.0, "Ash", "Birch"), "Cedar"), "Dune"), (2.5, "Elm", "Fern")), "Gull")
SUBSTITUTIONS_PER_UNIT = 0.002

Lineage = tuple[str, float]


def coalesce(species: str | tuple, until: float, absent: set[str], rng: np.random.Generator) -> list[Lineage]:
    """Give the lineages that leave the top of a species' branch, each as Newick and the age of its node."""
    if isinstance(species, str):
        return [] if species in absent else [(species if species == "Gull" else f"{species}_finch", 0.0)]
    age, *children = species
    lineages = [lineage for child in children for lineage in coalesce(child, age, absent, rng)]
    while len(lineages) > 1 and (age := age + rng.exponential(2 / len(lineages) / (len(lineages) - 1))) < until:
        pair = [lineages.pop(rng.integers(len(lineages))) for _ in range(2)]
        edges = (f"{text}:{(age - born) * SUBSTITUTIONS_PER_UNIT:.6f}" for text, born in pair)
        lineages.append((f"({','.join(edges)})", age))
    return lineages


def main() -> None:
    rng, lines = np.random.default_rng(1), ["[SIMULATED gene trees of made-up species. These are not real data.]"]
    for gene in range(1, 301):
        absent = {name for name in ("Cedar", "Elm") if rng.random() < 0.03}
        lines.append(f"gene{gene:03} {coalesce(SPECIES, np.inf, absent, rng)[0][0]};")
    (Path(__file__).parents[1] / "notebooks/simulated_genes.nwk").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
