"""Portfolio and area jobs of the server: their store, and the process that works through them."""
