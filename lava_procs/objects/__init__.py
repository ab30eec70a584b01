"""The network that finds objects, as a Lava Process."""
