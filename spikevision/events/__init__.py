"""Event cameras: from a stream of events to the frames that the networks take."""
