"""Importing users' files: the slow work, done once."""
