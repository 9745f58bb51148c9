"""What the explorer knows and computes. Nothing here knows of pixels or of a toolkit."""
