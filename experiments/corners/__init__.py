"""The corners paper's experiments."""
