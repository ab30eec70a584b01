"""The noise filter for event cameras, as a Lava Process."""
