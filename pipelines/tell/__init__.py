"""From the arrays and the findings of a batch to its results."""
