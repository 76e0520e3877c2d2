"""Assessing many sites: from rows as people type them to a row of results for each."""
