"""The site parameters as numbers, for a batch of sites. Nothing here knows a result model or a warning."""
