"""Wind loads from site parameters and a building."""
