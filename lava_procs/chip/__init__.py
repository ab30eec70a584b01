"""Integer circuits as graphs of stock Lava processes."""
