"""Measurements of accuracy and speed. docs/accuracy.md holds the current figures."""
