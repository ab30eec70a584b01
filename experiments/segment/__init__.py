"""The segment paper's experiments."""
