"""Workbooks as their owners see them. Calamine gives the values, and a scan of each format what it leaves out."""
