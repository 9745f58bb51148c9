"""All of a study's trees, kept whole: their consensus, and how they divide at each of its branches."""
