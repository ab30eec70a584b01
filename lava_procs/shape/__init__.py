"""The shape memory as a Lava Process."""
