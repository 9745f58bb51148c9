"""Mixtures of log-concave densities: EM, its start and its M-step, and choosing the number of clusters."""
