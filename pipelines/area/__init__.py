"""Maps of the site parameters over a district, cell by cell."""
