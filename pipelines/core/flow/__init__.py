"""A second opinion on eta, from a linear model of the flow over the terrain (docs/flow.md)."""
