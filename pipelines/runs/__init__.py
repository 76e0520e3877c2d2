"""Resumable work on numbered items, whatever they are."""
