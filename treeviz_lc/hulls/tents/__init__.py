"""The least concave function over heights at some trees. Start with `shape`."""
