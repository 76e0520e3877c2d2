"""From a request and the data to a site assessment."""
