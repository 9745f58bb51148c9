"""A small study whose conflict is known: the trees disagree on one branch, and agree on every other."""

#: By the two of Ant, Bee and Cod that are sisters, how many trees have them so.
COUNTS = {("Ant", "Bee", "Cod"): 20, ("Ant", "Cod", "Bee"): 13, ("Bee", "Cod", "Ant"): 7}
SISTERS = [order for order, count in COUNTS.items() for _ in range(count)]
#: The numbers, from 1, of the trees with the second commonest topology.
SECOND = list(range(21, 34))


def study_text(n_more_tips=0, last_tip="Fox"):
    """Write the trees as NEXUS, with the names gene1, gene2 and so on."""
    lines = []
    for number, (first, second, third) in enumerate(SISTERS, 1):
        length = 0.1 + number * 7 % 23 / 20
        tree = f"((({first}:1,{second}:1):{length:.2f},{third}:1):{1 + number % 7 / 5},(Dog_1:1,Dog_2:1):1):1"
        others = [f"Other_species_{i}:1" for i in range(n_more_tips)] + ["Eel:1"]
        while len(others) > 1:
            others = [*others[2:], f"({others[0]},{others[1]}):1"]
        lines.append(f"tree gene{number} = [&R] (({tree},{others[0]}):1,'{last_tip}':1);")
    return "\n".join(["#NEXUS", "begin trees;", *lines, "end;", ""])


def hybrids_text(n_flowed=60):
    """Write trees of two individuals a species. Ant and Bee are sisters, and some genes went from Cod to Bee."""
    orders = [("Ant", "Bee", "Cod")] * 120 + [("Ant", "Cod", "Bee")] * 15 + [("Bee", "Cod", "Ant")] * (15 + n_flowed)
    lines = []
    for number, order in enumerate(orders):
        first, second, third = (f"({name}_1:1,{name}_2:1):1" for name in order)
        length = 0.1 + number * 7 % 23 / 30 + (number >= 150)
        lines.append(f"(((({first},{second}):{length:.3f},{third}):1,Dog_1:1):1,Eel_1:1);")
    return "\n".join(lines)


SPECIES = {name: [f"{name}_*"] for name in ("Ant", "Bee", "Cod", "Dog", "Eel")}
SPECIES_FILE = "".join(f"{name}_* {name}\n" for name in SPECIES)
