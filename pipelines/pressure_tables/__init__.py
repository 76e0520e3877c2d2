"""Reading a table of basic pressures, such as that of a provincial code, into a layer."""
