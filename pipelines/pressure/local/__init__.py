"""The user's own table of basic pressures, such as that of a provincial code."""
