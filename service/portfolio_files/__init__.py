"""Writing a finished portfolio to a file."""
