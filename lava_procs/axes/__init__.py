"""The axes network in Lava."""
