"""Changing the data from the map page: downloads and uploads, each in a process that can be stopped."""
