"""The symmetry paper's experiments."""
