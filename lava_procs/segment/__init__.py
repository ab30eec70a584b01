"""The segment network in Lava."""
