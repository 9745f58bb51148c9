"""The Density view, with its diagnostics and intervals."""
