"""The roughness category of each wind direction."""
