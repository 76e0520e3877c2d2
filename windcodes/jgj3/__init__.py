"""JGJ 3-2010, Technical specification for concrete structures of tall building, section 4.2."""
