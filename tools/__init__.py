"""Scripts that build the built-in layers and the pictures of the manual."""
