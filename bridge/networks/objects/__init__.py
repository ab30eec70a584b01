"""Things counted and outlined, by centre-surround cells and waves."""
