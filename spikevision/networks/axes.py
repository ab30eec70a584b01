"""The declaration of `axes`."""
