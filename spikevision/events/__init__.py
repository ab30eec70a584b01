"""Event cameras: from a stream of events to frames, their results, and the files of those."""
