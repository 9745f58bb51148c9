"""From the text of Newick or NEXUS to whole trees, packed into arrays."""
