"""Buildings that are planned or to be pulled down: around one site, or as a whole scheme."""
