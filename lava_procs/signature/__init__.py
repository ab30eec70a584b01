"""The signature network in Lava."""
