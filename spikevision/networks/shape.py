"""The declaration of `shape`."""
