"""The command line and the HTTP API. Computes nothing."""
