"""Scenes, charts and tables drawn by Matplotlib, with no widget, no pyplot and no change to its global settings."""
