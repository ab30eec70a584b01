"""Event cameras: reading their files, and finding corners in their streams."""
