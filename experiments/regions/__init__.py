"""Experiments on `regions`."""
