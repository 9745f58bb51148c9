"""Known densities, the integrated squared error, and the paper's simulation study."""
