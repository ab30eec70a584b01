"""The signature paper's experiments."""
