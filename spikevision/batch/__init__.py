"""Run a network on many files: find them, name the outputs, do each, in one process or many."""
