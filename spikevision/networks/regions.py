"""The declaration of `regions`."""
