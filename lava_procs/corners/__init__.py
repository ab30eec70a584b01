"""The corners network in Lava."""
