"""From whole trees to points of T3 or T4, for the taxa that a user chooses."""
