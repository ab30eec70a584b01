"""The edge network in Lava."""
