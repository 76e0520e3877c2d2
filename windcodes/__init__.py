"""The standards as pure functions and tables, one subpackage a standard. No GIS."""
