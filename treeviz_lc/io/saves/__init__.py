"""What a saved exploration holds, and its format."""
