"""Convexity: tents, hulls, skeletons and the existence of the MLE."""
