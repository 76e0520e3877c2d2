"""Coordinates, the catalog of users' layers, and the built-in layers. Knows nothing of wind."""
