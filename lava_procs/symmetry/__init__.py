"""The symmetry network in Lava."""
