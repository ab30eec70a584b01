"""The edge paper's experiments."""
