"""The paper's iteration towards the convex hull. Start with `iteration`."""
