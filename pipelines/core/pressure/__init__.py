"""The basic wind pressure of a site."""
