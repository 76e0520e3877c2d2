"""GB 55001-2021, General code for engineering structures, section 4.6."""
