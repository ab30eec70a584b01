"""Integer circuits for Loihi-style chips: what they are, whether they fit, and NIR."""
