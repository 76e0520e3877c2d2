"""Interference from neighbouring buildings."""
