"""The declaration of `objects`."""
