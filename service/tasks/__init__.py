"""Work that the server hands to a process of its own."""
