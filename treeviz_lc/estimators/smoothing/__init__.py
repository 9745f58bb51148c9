"""Densities made of kernels: the paper's KDE, and the smoothed MLE."""
