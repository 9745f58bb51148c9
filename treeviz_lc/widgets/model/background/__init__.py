"""The threads on which the explorer computes, and what they have found."""
