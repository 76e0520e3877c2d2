"""Nationwide screening layers that ship with the package. See NOTICE.md for their origin."""
