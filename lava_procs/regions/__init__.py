"""Regions of a photo: the edge network feeding the wave sheet."""
