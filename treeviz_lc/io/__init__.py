"""Tables, Newick and NEXUS trees, and saved explorations."""
