"""The topography factor eta of each wind direction."""
